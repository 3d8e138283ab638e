import { extname } from 'node:path';
import { renderTemplate } from '../../../files/templates.js';
import { formatVersion, parseVersion } from '../../metadata/versions.js';
import { Unsupported } from '../unsupported.js';
import { shortNode } from './schemes.js';
import type { ScmState } from './state.js';

/** A value as Python's `str` and `repr` show it. */
type Shown = [str: string, repr?: string];

function shown(value: string | bigint | number | boolean | undefined): Shown {
  if (typeof value === 'string') return /^[ -&(-[\]-~]*$/.test(value) ? [value, `'${value}'`] : [value];
  const text =
    value === undefined ? 'None' : value === true ? 'True' : value === false ? 'False' : `${value}`;
  return [text, text];
}

function partsOf(version: string): (string | bigint)[] {
  const parsed = parseVersion(version);
  if (!parsed) return [version];
  const { epoch, release, pre, post, dev, local } = parsed;
  return [
    epoch ? `${epoch}!` : undefined,
    ...release,
    pre && `${pre.phase}${pre.number}`,
    post === undefined ? undefined : `post${post}`,
    dev === undefined ? undefined : `dev${dev}`,
    local?.join('.'),
  ].filter((part) => part !== undefined);
}

/** The fields that a template may use. */
function fieldsOf(version: string, state: ScmState | undefined): Map<string, Shown> {
  const parts = partsOf(version).map(shown);
  const tuple = `(${parts.map(([, repr]) => repr).join(', ')}${parts.length === 1 ? ',' : ''})`;
  const fields: Record<string, Shown> = {
    version: shown(version),
    version_tuple: [tuple, tuple],
    ...Object.fromEntries(parts.map((part, index) => [`version_tuple[${index}]`, part])),
    'scm_version.short_node': shown(shortNode(state?.node)),
    ...(state && {
      'scm_version.node': shown(state.node),
      'scm_version.distance': shown(state.distance),
      'scm_version.dirty': shown(state.isDirty),
      'scm_version.branch': shown(state.branch),
      'scm_version.node_date': [state.nodeDate ?? 'None'],
      'scm_version.tag': [formatVersion(state.tag)],
      'scm_version.tag.major': shown(state.tag.release[0]),
      'scm_version.tag.minor': shown(state.tag.release[1] ?? 0),
      'scm_version.tag.micro': shown(state.tag.release[2] ?? 0),
    }),
  };
  return new Map(Object.entries(fields));
}

function defaultTemplate(path: string): string {
  if (extname(path) === '.py') return renderTemplate('python/scm-version.py.txt', {});
  if (extname(path) === '.txt') return '{version}';
  throw new Unsupported(`setuptools-scm is needed for the version file ${path}, which has no template`);
}

/** The text of a version file. `template` is in the syntax of Python's `str.format`. */
export function renderVersionFile(
  path: string,
  template: string | undefined,
  version: string,
  state?: ScmState,
): string {
  const fields = fieldsOf(version, state);
  return (template || defaultTemplate(path)).replace(
    /\{\{|\}\}|\{([^{}!]*)(?:!([rs]))?\}|[{}]/g,
    (whole, name: string = '', conversion?: string) => {
      if (whole === '{{' || whole === '}}') return whole.slice(1);
      const value = fields.get(name)?.[conversion === 'r' ? 1 : 0];
      if (value === undefined)
        throw new Unsupported(`setuptools-scm is needed for '${whole}' in the template of ${path}`);
      return value;
    },
  );
}
