import { join } from 'node:path';
import type { Run } from '../../engine/command.js';
import type { SetupConfig } from '../../engine/setup-config.js';
import { findPackagesIn } from '../../files/find-packages.js';
import { joinPath, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';

const NOT_SHIPPED =
  /^(tests?|testing|docs?|examples?|benchmarks?|scripts|tools|build|dist|venv|env|node_modules|setup|conftest|noxfile|test_.*|.*_test)$/;
const NODE_SUFFIX = /\.[cm]?[jt]s$/;
const NOT_A_MODULE = /\.(config|test|spec|d)\.|^\.|^test\./;

/** Each licence by words that only its text has, the more specific first. */
const LICENSES: [RegExp, string][] = [
  [/apache license,? version 2\.0/, 'Apache-2.0'],
  [/mozilla public license,? v(ersion|\.) 2\.0/, 'MPL-2.0'],
  [/^.{0,40}gnu affero general public license version 3/, 'AGPL-3.0-only'],
  [/^.{0,40}gnu lesser general public license version 3/, 'LGPL-3.0-only'],
  [/^.{0,40}gnu lesser general public license version 2\.1/, 'LGPL-2.1-only'],
  [/gnu general public license version 3/, 'GPL-3.0-only'],
  [/gnu general public license version 2/, 'GPL-2.0-only'],
  [/^(the )?mit license|permission is hereby granted, free of charge/, 'MIT'],
  [/^isc license|distribute this software for any purpose with or without fee.*provided that/, 'ISC'],
  [/source and binary forms.*endorse or promote/, 'BSD-3-Clause'],
  [/source and binary forms/, 'BSD-2-Clause'],
  [/free and unencumbered software/, 'Unlicense'],
];

function textOf(tree: SourceTree, path: string | undefined): string {
  return (path && readText(join(tree.root, path), path)) || '';
}

function pythonContents(tree: SourceTree, folder: string): SetupConfig | undefined {
  const packages = findPackagesIn(join(tree.root, folder)).filter(
    (name) => !NOT_SHIPPED.test(name.split('.')[0] ?? ''),
  );
  const modules = tree
    .glob(joinPath(folder, '*.py'), { dot: false })
    .map((path) => nameOf(path).slice(0, -'.py'.length))
    .filter((name) => !NOT_SHIPPED.test(name) && name !== '__init__');
  if (packages.length + modules.length === 0) return undefined;
  const pathOf = (name: string): string => joinPath(folder, ...name.split('.'));
  const dataOf = (name: string): string[] =>
    tree.list(pathOf(name)).flatMap((item) => {
      if (
        /^\.|\.(py[cod]?|so|c|o)$|^__pycache__$|~$/.test(item.name) ||
        packages.includes(`${name}.${item.name}`)
      )
        return [];
      return item.kind === 'folder' ? `${item.name}/**/*` : item.name.replace(/^[^.]+(?=\.)/, '*');
    });
  const data = packages
    .map((name): [string, string[]] => [name, [...new Set(dataOf(name))]])
    .filter(([, patterns]) => patterns.length > 0);
  const versions = [
    ...packages.map((name) => `${pathOf(name)}/__init__.py`),
    ...modules.map((name) => `${pathOf(name)}.py`),
  ].map((path) => /^__version__\s*=\s*['"]([^'"]+)['"]/m.exec(textOf(tree, path))?.[1]);
  const topLevel = [...packages.filter((name) => !name.includes('.')), ...modules];
  return {
    name: topLevel.length === 1 ? topLevel[0] : undefined,
    version: versions.find(Boolean),
    packageDir: folder ? { '': folder } : undefined,
    packages: packages.length > 0 ? packages : undefined,
    modules: modules.length > 0 ? modules : undefined,
    packageData: data.length > 0 ? Object.fromEntries(data) : undefined,
  };
}

function nodeContents(tree: SourceTree): SetupConfig | undefined {
  const isCode = (path: string): boolean => NODE_SUFFIX.test(path) && !NOT_A_MODULE.test(nameOf(path));
  const packages = ['src', 'lib'].filter((folder) => tree.glob(`${folder}/**`).some(isCode));
  const modules = [
    ...new Set(
      tree
        .glob('*')
        .filter(isCode)
        .map((path) => path.replace(NODE_SUFFIX, '')),
    ),
  ];
  if (packages.length + modules.length === 0) return undefined;
  return {
    packages: packages.length > 0 ? packages : undefined,
    modules: modules.length > 0 ? modules : undefined,
  };
}

/** The code and scripts in a folder that has no description yet. */
export function detectContents(tree: SourceTree): SetupConfig | undefined {
  const code = pythonContents(tree, 'src') ?? pythonContents(tree, '') ?? nodeContents(tree);
  const runnable = ['bin/*', 'scripts/*']
    .flatMap((pattern) => tree.glob(pattern, { dot: false }))
    .filter(
      (path) =>
        !tree.entry(path).content.isLarge && tree.entry(path).content.bytes().subarray(0, 2).includes('#!'),
    );
  // A Node command imports its package by relative paths, so it must stay inside the package.
  const commands = code ? runnable.filter((path) => NODE_SUFFIX.test(path)) : [];
  const scripts = runnable.filter((path) => !commands.includes(path));
  if (!code && scripts.length === 0) return undefined;
  return {
    ...code,
    bin:
      commands.length > 0
        ? Object.fromEntries(commands.map((path) => [nameOf(path).replace(NODE_SUFFIX, ''), path]))
        : undefined,
    scripts: scripts.length > 0 ? scripts : undefined,
  };
}

/** The first sentence of a README's first paragraph of prose. */
function summaryOf(readme: string): string | undefined {
  const prose = readme.split(/\n\s*\n/).map((paragraph) => paragraph.replace(/^#.*\n/, '').trim());
  const paragraph = prose.find(
    (text) => /^\p{L}/u.test(text) && !/^[=~-]{3,}\s*$/m.test(text) && /\s/.test(text),
  );
  return paragraph
    ?.replace(/\s+/g, ' ')
    .replace(/(?<=\.) .*/, '')
    .slice(0, 200);
}

/** A remote's web page, without any credentials that its address holds. */
function webPageOf(remote: string | undefined): string | undefined {
  const [, host, path] =
    /^(?:(?:https?|ssh|git):\/\/(?:[^/]*@)?|[\w.-]+@)([\w.-]+)(?::\d+)?[:/](.+?)(?:\.git)?\/?$/.exec(
      remote ?? '',
    ) ?? [];
  return host && `https://${host}/${path}`;
}

/** What the README, the licence file and git say about the project. */
export async function detectMetadata({ tree, host }: Run): Promise<SetupConfig> {
  const git = async (key: string): Promise<string | undefined> =>
    host.findProgram('git') &&
    ((await host.query(['git', 'config', '--get', key], { mayFail: true })).stdout.trim() || undefined);
  const [author, authorEmail, remote] = await Promise.all(
    ['user.name', 'user.email', 'remote.origin.url'].map(git),
  );
  const files = tree.glob('*');
  const readme = files.find((name) => /^readme(\.(md|markdown|rst|txt))?$/i.test(name));
  const licenseText = textOf(
    tree,
    files.find((name) => /^(licen[cs]e|copying)/i.test(name)),
  );
  const words = licenseText.slice(0, 4000).toLowerCase().replace(/\s+/g, ' ').trim();
  return {
    description: summaryOf(textOf(tree, readme)),
    readme,
    author,
    authorEmail,
    url: webPageOf(remote),
    license: LICENSES.find(([sign]) => sign.test(words))?.[1],
  };
}
