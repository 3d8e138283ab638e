import { realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { FileSet } from '../../files/file-set.js';
import {
  below,
  displayPath,
  joinPath,
  leadsOutside,
  nameOf,
  parentOf,
  toSlashes,
} from '../../files/paths.js';
import { SourceTree, statOf, type TreeItem } from '../../files/source-tree.js';
import { readCommentedText } from '../../files/text.js';
import { type OutputFilter, outputFilter } from '../../output/filter.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { type IgnoreRule, parseRules, RuleScope } from './ignore-rules.js';
import { findPackage, namesIn, readPackageJson } from './node-modules.js';
import { commandsOf } from './package-json.js';
import { foldersAboveMember, isMember, workspacePatterns } from './workspaces.js';

type Warn = (text: string) => void;

const IGNORE_FILES = ['.npmignore', '.gitignore'];
/** Left out of every folder, unless a rule of the project asks for them. */
const CLUTTER = parseRules([
  ...IGNORE_FILES,
  ...['.git', '.svn', '.hg', 'CVS', '.DS_Store', '._*'].flatMap((name) => [name, `**/${name}/**`]),
  ...['.npmrc', 'npm-debug.log', '.*.swp', '*.orig'],
  ...['/.lock-wscript', '/.wafpickle-*', '/build/config.gypi', '/archived-packages/**'],
]);
const GIT_FOLDER = parseRules(['/.git']);
const ALWAYS = ['package.json', '{readme,copying,license,licence}{,.*[^~$]}'];
const NEVER = ['.git', 'node_modules', 'package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lockb'];

function readRules(file: string | undefined): IgnoreRule[] {
  if (file === undefined) return [];
  const name = displayPath(process.cwd(), file);
  return parseRules(readCommentedText(file, name) ?? '', name);
}

/** `files` as rules. An entry that names one file is `named`, and outranks the patterns. */
function readFilesField(tree: SourceTree, files: unknown): { patterns: string[]; named: string[] } {
  const [patterns, named] = [['*'], [] as string[]];
  for (const written of Array.isArray(files) ? files : []) {
    const entry = String(written).replace(/^\.\//, '/').replace(/\/\*$/, '/**');
    const item = tree.item(joinPath(`./${entry.replace(/^!+/, '')}`));
    if (item?.isLink) continue;
    if (item?.kind === 'file' && !entry.endsWith('/')) named.push(entry);
    else patterns.push(`!${entry}`, ...(item?.kind === 'folder' ? [`!${entry}/**`] : []));
  }
  return { patterns, named };
}

interface WalkOptions {
  /** Rules from outside the package. */
  inherited?: readonly IgnoreRule[];
  /** An installed package was filtered when it was published, so its top folder is not filtered again. */
  isPublished?: boolean;
  /** Asks about this one file, which need not exist. */
  only?: string;
}

/** The paths that npm packs from one package's own folder. */
function ownPaths(tree: SourceTree, json: JsonObject, warn: Warn, options: WalkOptions): string[] {
  const { patterns, named } = readFilesField(tree, json.files);
  const isWorkspaceRoot = workspacePatterns(json).length > 0;
  const ignoreFileIn = (folder: string): IgnoreRule[] => {
    const prefix = folder === '' ? '' : `${folder}/`;
    // Below the root of a workspace, npm lets any package.json switch off the ignore file beside it.
    if (folder !== '' && isWorkspaceRoot && tree.isFile(`${prefix}package.json`)) return [];
    const name = IGNORE_FILES.find((file) => tree.isFile(prefix + file));
    return readRules(name && join(tree.root, folder, name));
  };
  const entryFiles = [json.browser, json.main, ...Object.values(commandsOf(json, tree))];
  const topRules = [
    ...(options.isPublished ? [] : [...CLUTTER, ...(options.inherited ?? [])]),
    ...(json.files ? parseRules(patterns) : options.isPublished ? [] : ignoreFileIn('')),
    ...parseRules([
      ...named.map((entry) => `!${entry}`).reverse(),
      ...ALWAYS.map((name) => `!/${name}`),
      ...NEVER.map((name) => `/${name}`),
      '.npmrc',
      ...entryFiles.flatMap((path) => (path && typeof path === 'string' ? `!/${path}` : [])),
    ]),
  ];
  const namedPaths = named.map((entry) => joinPath(`./${entry}`));
  const rulesIn = (folder: string): IgnoreRule[] => {
    // npm shields a named file from the ignore file beside it, but only one folder down.
    const shielded = folder.includes('/') ? [] : namedPaths.filter((path) => parentOf(path) === folder);
    const own = [...ignoreFileIn(folder), ...GIT_FOLDER];
    return [...CLUTTER, ...own, ...parseRules(shielded.map((path) => `!${nameOf(path)}`))];
  };

  const itemsIn = (folder: string): readonly TreeItem[] => {
    if (options.only === undefined) return tree.list(folder);
    const [name = '', ...rest] = (below(folder, options.only) ?? '').split('/');
    return [{ name, path: joinPath(folder, name), kind: rest.length > 0 ? 'folder' : 'file', isLink: false }];
  };
  const paths: string[] = [];
  const visit = (folder: string, scope: RuleScope): void => {
    for (const { name, path, kind, isLink } of itemsIn(folder)) {
      if (!scope.allows(name, kind === 'folder')) continue;
      if (isLink) warn(`${path} is a link, and an npm package holds none; left out`);
      else if (name.includes('*')) warn(`${path} has a '*' in its name, which npm refuses; left out`);
      else if (kind === 'file') paths.push(path);
      else if (kind === 'folder') visit(path, scope.inside(name, rulesIn(path)));
    }
  };
  visit('', new RuleScope(topRules));
  return paths;
}

/** What npm packs from the package in `folder`, without its bundled dependencies. */
export function packageFiles(folder: string, json: JsonObject, isPublished: boolean): FileSet {
  const warn = (): void => {};
  const tree = new SourceTree(folder, {
    warn,
    hideOutput: isPublished ? undefined : ownOutputIn(folder, json),
  });
  return new FileSet(ownPaths(tree, json, warn, { isPublished }).map((path) => tree.entry(path)));
}

function ownOutputIn(folder: string, { name }: JsonObject): OutputFilter {
  return outputFilter(folder, {
    buildFolders: [join(folder, 'build')],
    distFolders: [join(folder, 'dist')],
    project: () => ({ name: String(name), runtime: 'node' }),
  });
}

function bundledNames(json: JsonObject): string[] {
  const field = json.bundleDependencies ?? json.bundledDependencies;
  if (field === true) return namesIn(json.dependencies);
  return Array.isArray(field) ? field.map(String) : isRecord(field) ? Object.keys(field) : [];
}

/** The bundled dependencies and all that they need, each at the place where it is installed. */
export function bundledFiles(projectRoot: string, json: JsonObject, warn: Warn): FileSet {
  const root = realpathSync(projectRoot);
  const files = new FileSet();
  const seen = new Set<string>();
  const add = (folder: string | undefined): boolean => {
    const place = folder && toSlashes(relative(root, folder));
    if (!folder || !place || leadsOutside(place)) return false;
    if (seen.has(place)) return true;
    seen.add(place);
    const real = realpathSync(folder);
    const own = readPackageJson(real) ?? {};
    files.addAll(packageFiles(real, own, real === folder).under(place));
    for (const name of [...namesIn(own.dependencies), ...namesIn(own.optionalDependencies)]) {
      if (!add(findPackage(real, name)) && !namesIn(own.optionalDependencies).includes(name))
        warn(`${place} needs '${name}', which is not in the project's node_modules, so it is not bundled`);
    }
    return true;
  };
  const needed = [...namesIn(json.dependencies), ...namesIn(json.optionalDependencies)];
  for (const name of bundledNames(json)) {
    const folder = findPackage(root, name);
    const isOwnMember =
      folder && isMember(workspacePatterns(json), toSlashes(relative(root, realpathSync(folder))));
    if (!isOwnMember && (!needed.includes(name) || namesIn(json.devDependencies).includes(name)))
      warn(`'${name}' is not bundled: list it under dependencies, and not under devDependencies`);
    else if (!add(folder))
      warn(`'${name}' is not bundled: it is not in the project's node_modules. Run 'npm install' first`);
  }
  return files;
}

function inheritedRules(root: string): IgnoreRule[] {
  return foldersAboveMember(root).flatMap((folder) =>
    readRules(IGNORE_FILES.map((name) => join(folder, name)).find((file) => statOf(file)?.isFile())),
  );
}

/** Whether `npm pack` would pack a file at `path`, once it is there. */
export function wouldNpmPack(tree: SourceTree, json: JsonObject, path: string): boolean {
  // Its folder may be new too, and npm reads an entry of `files` by what it finds there.
  const files = Array.isArray(json.files)
    ? json.files.flatMap((entry) => {
        const isAbove = below(joinPath(`./${String(entry).replace(/^!+/, '')}`), path) !== undefined;
        return isAbove ? [entry, `${String(entry).replace(/\/$/, '')}/**`] : [entry];
      })
    : json.files;
  const options = { inherited: inheritedRules(tree.root), only: path };
  return ownPaths(tree, { ...json, files } as JsonObject, () => {}, options).length > 0;
}

/** The files that `npm pack` would pack, given the text of package.json as `json`. */
export function npmSelection(tree: SourceTree, json: JsonObject, warn: Warn): FileSet {
  const inherited = inheritedRules(tree.root);
  const files = new FileSet(ownPaths(tree, json, warn, { inherited }).map((path) => tree.entry(path)));
  return files.addAll(bundledFiles(tree.root, json, warn));
}
