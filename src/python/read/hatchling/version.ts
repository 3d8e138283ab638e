import type { TomlFile } from '../../../config/toml-file.js';
import { lineAt } from '../../../files/text.js';
import type { Origin } from '../../../project/origin.js';
import { badValue } from '../../../project/origin.js';
import { constantOf } from '../native/module-literals.js';
import { namedText, requiredString, stringAt } from '../native/project-layer.js';
import type { NativeRequest } from '../native/reader.js';
import { pythonRegex } from '../python-regex.js';
import type { Reading } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import type { HatchConfig } from './settings.js';

const USUAL_PATTERN = String.raw`(?i)^(__version__|VERSION) *= *(['"])v?(?P<version>.+?)\2`;

export interface FoundVersion {
  /** As the project spells it. */
  version: string;
  origin: Origin;
}

/** The file that the table at `key` names, and where in it the table's pattern finds the version. */
export function matchVersion(
  reading: Reading,
  toml: TomlFile,
  key: string,
): { file: string; content: string; start: number; end: number } {
  const file = requiredString(toml, `${key}.path`);
  const content = namedText(reading, toml, `${key}.path`, file);
  const pattern = toml.get(`${key}.pattern`) === true ? undefined : stringAt(toml, `${key}.pattern`);
  const regex = pythonRegex(pattern || USUAL_PATTERN, 'm');
  const [start, end] = new RegExp(regex, `${regex.flags}d`).exec(content)?.indices?.groups?.version ?? [];
  if (start !== undefined && end !== undefined) return { file, content, start, end };
  const hint = pattern
    ? "Correct the pattern, which needs a group named 'version'."
    : `Write __version__ = "1.0" there.`;
  throw badValue(
    toml.origin(`${key}.${pattern ? 'pattern' : 'path'}`),
    `no version is found in ${file}`,
    hint,
  );
}

interface Source {
  keys: string[];
  read(
    request: NativeRequest,
    reading: Reading,
    toml: TomlFile,
    key: string,
  ): FoundVersion | Promise<FoundVersion>;
}

const SOURCES: Readonly<Record<string, Source>> = {
  regex: {
    keys: ['path', 'pattern'],
    read(_, reading, toml, key) {
      const { file, content, start, end } = matchVersion(reading, toml, key);
      return {
        version: content.slice(start, end),
        origin: { source: 'manifest', file, line: lineAt(content, start), key: 'version' },
      };
    },
  },
  code: {
    keys: ['path', 'expression', 'search-paths'],
    read(_, reading, toml, key) {
      const file = requiredString(toml, `${key}.path`);
      const name = stringAt(toml, `${key}.expression`) || '__version__';
      const content = namedText(reading, toml, `${key}.path`, file);
      const version = /^\w+$/.test(name) ? constantOf(content, name) : undefined;
      if (version === undefined) throw new Unsupported(`${file} computes ${name}`);
      return { version, origin: { source: 'manifest', file, key: name } };
    },
  },
  env: {
    keys: ['variable'],
    read({ host }, _, toml, key) {
      const variable = requiredString(toml, `${key}.variable`);
      const [version, origin] = [host.env[variable], toml.origin(`${key}.variable`)];
      if (version === undefined) throw badValue(origin, `${variable} is not set`, 'Set it to the version.');
      return { version, origin: { ...origin, via: variable } };
    },
  },
  vcs: {
    keys: ['tag-pattern', 'fallback-version', 'raw-options'],
    async read({ host, reporter, root }, _, toml, key) {
      const { write_to, write_to_template, ...raw } = toml.table(`${key}.raw-options`);
      if (raw.version_file) throw new Unsupported('raw-options has setuptools-scm write a version_file');
      const options = {
        ...raw,
        tag_regex: stringAt(toml, `${key}.tag-pattern`) || raw.tag_regex,
        fallback_version: stringAt(toml, `${key}.fallback-version`) || raw.fallback_version,
      };
      const { scmVersion } = await import('../scm/version.js');
      // hatch-vcs passes no name on, so the variables that end in _FOR_NAME do not apply.
      const found = await scmVersion({
        host,
        reporter,
        root,
        name: undefined,
        options,
        origin: toml.origin(key),
      });
      if ('handOver' in found) throw new Unsupported(found.handOver);
      return found;
    },
  },
};

/** The version from the source that [tool.hatch.version] names. */
export async function readVersion(
  request: NativeRequest,
  reading: Reading,
  config: HatchConfig,
): Promise<FoundVersion> {
  const [toml, key] = config.locate('version');
  if (toml.get(key) === undefined)
    throw badValue(
      request.toml.origin('project.dynamic'),
      'nothing gives the version',
      'Name its file with path under [tool.hatch.version].',
    );
  const name = stringAt(toml, `${key}.source`) ?? 'regex';
  const source = Object.hasOwn(SOURCES, name) ? SOURCES[name] : undefined;
  if (!source) throw new Unsupported(`the version comes from the plug-in '${name}'`);
  // The other sources' keys are passed over, and a scheme only tells how `hatch version` counts up.
  requireKnownKeys(toml, key, [
    'source',
    'scheme',
    'validate-bump',
    ...Object.values(SOURCES).flatMap(({ keys }) => keys),
  ]);
  return source.read(request, reading, toml, key);
}
