import type { FileSet } from '../../../files/file-set.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles } from '../../../files/standard-files.js';
import { decodeText, scanText } from '../../../files/text.js';
import type { DescriptionKey, Project } from '../../../project/project.js';
import { snakeCase } from '../../../project/words.js';
import { isGenerated } from '../generated-mark.js';

/** The fields that an sdist may call dynamic, each with the key that gives it. */
const FIELDS = {
  author: 'author',
  'author-email': 'authorEmail',
  classifier: 'classifiers',
  description: 'longDescription',
  'description-content-type': 'longDescriptionContentType',
  'download-url': 'downloadUrl',
  'home-page': 'url',
  keywords: 'keywords',
  license: 'license',
  'license-file': 'licenseFiles',
  'license-expression': 'licenseExpression',
  maintainer: 'maintainer',
  'maintainer-email': 'maintainerEmail',
  obsoletes: 'obsoletes',
  platform: 'platforms',
  'project-url': 'projectUrls',
  provides: 'provides',
  'provides-extra': 'extrasRequire',
  requires: 'requires',
  'requires-dist': 'installRequires',
  'requires-python': 'pythonRequires',
  summary: 'description',
} as const satisfies Record<string, DescriptionKey>;

type Key = (typeof FIELDS)[keyof typeof FIELDS];
const KEYS: readonly Key[] = Object.values(FIELDS);

/** Keys that a [project] table can say only in another form: a name joins its address, for one. */
const RESHAPED_BY_TABLE: readonly Key[] = [
  'author',
  'authorEmail',
  'maintainer',
  'maintainerEmail',
  'longDescriptionContentType',
];

/** setuptools calls these dynamic in setup.cfg too. */
const DYNAMIC_IN_SETUP_CFG: readonly Key[] = ['downloadUrl', 'obsoletes', 'provides', 'requires'];

/** The ways for code to learn where or when it runs, among them any module but pkgsetup and the project's own. */
const SEES_MACHINE =
  /\b(?:process|global|globalThis|navigator|Intl|Date|performance|crypto|fetch|eval|Function|__dirname|__filename|random|toLocale\w+)\b|\bimport\s*\.|\b(?:from|import|require)\s*\(?\s*["'`](?!pkgsetup["'`]|\.)|\b(?:import|require)\s*\(\s*[^\s"']/;

const SCRIPT_SEES_MACHINE =
  /\b(?:sys\.(?:platform|version|implementation|maxsize)|os\.(?:name|environ|getenv|uname)|platform\.\w|from (?:sys|platform) import)/;
const PROJECT_TABLE = /^\s*\[\s*project\s*\]/m;

/** setuptools refuses a licence expression beside one of these. */
export function hasLicenseClassifier({ classifiers = [] }: Project): boolean {
  return classifiers.some((classifier) => classifier.startsWith('License :: '));
}

function isGiven(project: Project, key: Key): boolean {
  return Object.keys(project[key] ?? '').length > 0;
}

function textOf(tree: SourceTree, file: string): string {
  const bytes = tree.isFile(file) ? tree.entry(file).content.bytes() : undefined;
  return bytes && !isGenerated(bytes) ? decodeText(bytes, file) : '';
}

/** pkgsetup runs a setup.config again in the unpacked sdist, where it may also give a key that it left out here. */
function computedByConfig(project: Project, tree: SourceTree): Key[] {
  const read = (pattern: RegExp): string =>
    project.configFiles
      .filter((file) => pattern.test(file))
      .map((file) => textOf(tree, file))
      .join('\n');
  if (!SEES_MACHINE.test(read(/\.[cm]?[jt]s$/))) return [];
  const words = new Set(read(/\.([cm]?[jt]s|json)$/).match(/\w+/g));
  return KEYS.filter((key) => {
    const source = project.origins[key]?.source;
    if (project.pinned?.[key] !== undefined) return false;
    if (source && source !== 'manifest') return source === 'script';
    const names = [key, snakeCase(key), ...(key.startsWith('longDescription') ? ['readme'] : [])];
    return key === 'installRequires' || names.some((name) => words.has(name));
  });
}

/** A list that is empty on this machine, or an extra's, may hold more on another. setuptools does not say so. */
function mayRequireMore(tree: SourceTree): boolean {
  const pyproject = textOf(tree, 'pyproject.toml');
  if (PROJECT_TABLE.test(pyproject) && !/["'](optional-)?dependencies["']/.test(pyproject)) return false;
  const script = tree.isFile('setup.py') ? scanText(tree.entry('setup.py').content) : '';
  const code = script.replace(/^[ \t]*#.*/gm, '');
  return (
    /\binstall_requires\b(?!["']?\s*[=:]\s*(\[\s*\]|\(\s*\)|None|""|'')\s*[,)}])/.test(code) ||
    (/\bextras_require\b/.test(code) && SCRIPT_SEES_MACHINE.test(code))
  );
}

/** What pip would build otherwise than a setup.config says, from the files that the sdist has for it. */
function changedByPip(project: Project, tree: SourceTree): Key[] {
  const pyproject = textOf(tree, 'pyproject.toml');
  if (/^\s*build-backend\s*=\s*["'](?!setuptools\.build_meta)/m.test(pyproject)) return [...KEYS];
  const isExpressionLost = project.licenseExpression && hasLicenseClassifier(project);
  return [
    ...(PROJECT_TABLE.test(pyproject) ? RESHAPED_BY_TABLE : []),
    ...(isExpressionLost ? (['license', 'licenseExpression'] as const) : []),
  ];
}

/** The fields of PKG-INFO that a wheel built from the sdist may have otherwise. `frozen` is what `frozenFiles` gave. */
export function sdistDynamicFields(project: Project, tree: SourceTree, frozen: FileSet): string[] {
  const isFrozenInScript = (key: Key): boolean =>
    Boolean(project.setuptools) && frozen.has('setup.py') && project.pinned?.[key] !== undefined;
  const isComputed = (key: Key): boolean => {
    const file = project.origins[key]?.file;
    return file === 'setup.py' || (file === 'setup.cfg' && DYNAMIC_IN_SETUP_CFG.includes(key));
  };
  const keys = new Set(
    KEYS.filter((key) => isGiven(project, key) && (isComputed(key) || isFrozenInScript(key))),
  );
  if (project.setuptools) {
    if (mayRequireMore(tree)) keys.add('installRequires');
    // setuptools looks for them again in every build.
    if (licenseFiles(project, tree).length > 0) keys.add('licenseFiles');
    else keys.delete('licenseFiles');
  } else {
    for (const key of [...computedByConfig(project, tree), ...changedByPip(project, tree)]) keys.add(key);
    // The requirements of an extra are in Requires-Dist.
    if (keys.has('extrasRequire')) keys.add('installRequires');
  }
  return Object.entries(FIELDS).flatMap(([field, key]) => (keys.has(key) ? [field] : []));
}
