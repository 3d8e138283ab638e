import { CONTENT_KEYS } from '../../../config/keys.js';
import { FileSet } from '../../../files/file-set.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { renderTemplate } from '../../../files/templates.js';
import { decodeText } from '../../../files/text.js';
import type { DescriptionKey, Project } from '../../../project/project.js';
import { DEFAULT_BACKEND, isSetuptools } from '../../../project/python-facts.js';
import type { Reporter } from '../../../project/reporter.js';
import { someOf } from '../../../project/words.js';
import { type FrozenPyproject, freezePyproject } from '../frozen-pyproject.js';
import { GENERATED_MARK, isGenerated } from '../generated-mark.js';
import { setupKeywords, staticSetupScript } from './static-setup.js';

const GAP = String.raw`(?:[ \t]*(?:#.*)?\r?\n)*`;
const DOCSTRING = String.raw`[rRuU]?(?:"""[^]*?"""|'''[^]*?'''|".*"|'.*').*\r?\n`;
/** What must stay at the top of a script. */
const SCRIPT_HEAD = new RegExp(
  String.raw`^(?:\xef\xbb\xbf)?${GAP}(?:${DOCSTRING})?(?:${GAP}from __future__ import\s*(?:\([^)]*\))?(?:.*\\\r?\n)*.*\r?\n)*`,
);

/** The keys that the project's own setup.py and pyproject.toml would not give as they are now. */
function keysToFreeze(project: Project, moved: readonly DescriptionKey[]): DescriptionKey[] {
  const described = (Object.keys(project.origins) as DescriptionKey[]).filter(
    (key) => !project.setuptools && !['default', 'manifest'].includes(project.origins[key]?.source ?? ''),
  );
  const isTaggedAbroad = project.versionTag && !isSetuptools(project.handover?.backend ?? DEFAULT_BACKEND);
  const keys = [
    ...described,
    ...moved,
    ...(Object.keys(project.pinned ?? {}) as DescriptionKey[]),
    ...(isTaggedAbroad ? (['version'] as const) : []),
  ];
  const together: DescriptionKey[] = [
    ...(keys.some((key) => CONTENT_KEYS.includes(key)) ? CONTENT_KEYS : []),
    ...(keys.includes('readme') ? (['longDescription', 'longDescriptionContentType'] as const) : []),
  ];
  return [...new Set([...keys, ...together])].filter(
    (key) => !['runtime', 'console', 'versionFrom'].includes(key),
  );
}

function withFrozenValues(script: Buffer, lines: string): Buffer {
  const block = Buffer.from(
    renderTemplate('python/frozen.py.txt', { arguments: lines.replace(/^(?=.)/gm, '    ') }),
  );
  if (script.includes(block)) return script;
  const at = SCRIPT_HEAD.exec(script.toString('latin1'))?.[0].length ?? 0;
  return Buffer.concat([script.subarray(0, at), block, script.subarray(at)]);
}

/** The setup.py and pyproject.toml, new or changed, with which the ecosystem's own tools build what is described. */
export async function frozenFiles(
  project: Project,
  tree: SourceTree,
  reporter: Reporter,
  moved: readonly DescriptionKey[] = [],
): Promise<FileSet> {
  const own = (file: string): Buffer | undefined => {
    const bytes = tree.isFile(file) ? tree.entry(file).content.bytes() : undefined;
    return bytes && (project.setuptools || !isGenerated(bytes)) ? bytes : undefined;
  };
  const [script, pyproject] = [own('setup.py'), own('pyproject.toml')];
  const files = new FileSet();
  if (!pyproject && !script)
    files.addData('pyproject.toml', renderTemplate('python/pyproject.toml.txt', { mark: GENERATED_MARK }));
  const keys = keysToFreeze(project, moved);
  if (keys.length === 0 && project.setuptools) return files;

  const source = pyproject && decodeText(pyproject, 'pyproject.toml');
  const { text, rest, backend }: FrozenPyproject = source
    ? await freezePyproject(source, project, keys)
    : { rest: keys };
  if (text) files.addData('pyproject.toml', text);
  if (backend && !isSetuptools(backend)) {
    if (rest.length > 0) {
      const lost = someOf(rest.filter((key) => project[key] !== undefined));
      reporter.warn(
        `pyproject.toml names the backend ${backend}, which does not see ${lost}; what it builds may differ`,
      );
    }
  } else if (!script && !project.setuptools) {
    const hasTable = /^\s*\[\s*project\s*\]/m.test(source ?? '');
    if (!hasTable || rest.length > 0)
      files.addData('setup.py', staticSetupScript(project, tree, hasTable ? rest : undefined));
  } else if (rest.length > 0) {
    const base = script ?? Buffer.from('from setuptools import setup\n\nsetup()\n');
    files.addData(
      'setup.py',
      withFrozenValues(base, setupKeywords(project, tree, rest)),
      script && tree.entry('setup.py').mode,
    );
  }
  return files;
}
