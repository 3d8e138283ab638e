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
import { Selection } from '../../files/selection.js';
import { SourceTree, statOf, type TreeItem } from '../../files/source-tree.js';
import { readCommentedText } from '../../files/text.js';
import { type OutputFilter, outputFilter } from '../../output/filter.js';
import { limitOf } from '../../project/limits.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { fieldRule, type IgnoreRule, parseRules, RuleScope, UNOPPOSED } from './ignore-rules.js';
import { findPackage, namesIn, readPackageJson } from './node-modules.js';
import { commandsOf } from './package-json.js';
import { foldersAboveMember, isMember, workspacePatterns } from './workspaces.js';

type Warn = (text: string) => void;

const IGNORE_FILES = ['.npmignore', '.gitignore'];
/** Left out of every folder, unless a rule of the project asks for them. */
const CLUTTER = parseRules(
  [
    ...IGNORE_FILES,
    ...['.git', '.svn', '.hg', 'CVS', '.DS_Store', '._*'].flatMap((name) => [name, `**/${name}/**`]),
    ...['.npmrc', 'npm-debug.log', '.*.swp', '*.orig'],
    ...['/.lock-wscript', '/.wafpickle-*', '/build/config.gypi', '/archived-packages/**'],
  ],
  { text: 'clutter, which npm leaves out' },
);
const NEVER_PACKED = { text: 'npm never packs it' };
const GIT_FOLDER = parseRules(['/.git'], NEVER_PACKED);
const ALWAYS = ['package.json', '{readme,copying,license,licence}{,.*[^~$]}'];
const NEVER = ['.git', 'node_modules', 'package-lock.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lockb'];

function readRules(file: string | undefined): IgnoreRule[] {
  if (file === undefined) return [];
  const name = displayPath(process.cwd(), file);
  return parseRules(readCommentedText(file, name) ?? '', name);
}

/** `files` as rules. An entry that names one file is `named`, and outranks the patterns. */
function readFilesField(tree: SourceTree, files: unknown): { patterns: IgnoreRule[]; named: string[] } {
  const [patterns, named] = [parseRules(['*'], fieldRule('files', 'not listed')), [] as string[]];
  const limit = limitOf('patterns');
  for (const written of Array.isArray(files) ? files : []) {
    const entry = String(written).replace(/^\.\//, '/').replace(/\/\*$/, '/**');
    const item = tree.item(joinPath(`./${entry.replace(/^!+/, '')}`));
    if (item?.isLink) continue;
    if (item?.kind === 'file' && !entry.endsWith('/')) named.push(entry);
    else {
      const lines = [`!${entry}`, ...(item?.kind === 'folder' ? [`!${entry}/**`] : [])];
      patterns.push(...parseRules(lines, fieldRule('files', String(written))));
    }
    if (patterns.length + named.length > limit.value)
      throw limit.exceeded('package.json', 'the file has more patterns than');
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

/** Whether an npm package can hold the item. If it can't, the user hears of it. */
export function isPackable({ name, path, isLink }: TreeItem, warn: Warn): boolean {
  if (isLink) warn(`${path} is a link, and an npm package holds none; left out`);
  else if (name.includes('*')) warn(`${path} has a '*' in its name, which npm refuses; left out`);
  else return true;
  return false;
}

/** What npm packs from one package's own folder. */
function ownFiles(tree: SourceTree, json: JsonObject, warn: Warn, options: WalkOptions): Selection {
  const { patterns, named } = readFilesField(tree, json.files);
  const isWorkspaceRoot = workspacePatterns(json).length > 0;
  const ignoreFileIn = (folder: string): IgnoreRule[] => {
    const prefix = folder === '' ? '' : `${folder}/`;
    // Below the root of a workspace, npm lets any package.json switch off the ignore file beside it.
    if (folder !== '' && isWorkspaceRoot && tree.isFile(`${prefix}package.json`)) return [];
    const name = IGNORE_FILES.find((file) => tree.isFile(prefix + file));
    return readRules(name && join(tree.root, folder, name));
  };
  const entryFiles = {
    browser: [json.browser],
    main: [json.main],
    bin: Object.values(commandsOf(json, tree)),
  };
  const topRules = [
    ...(options.isPublished ? [] : [...CLUTTER, ...(options.inherited ?? [])]),
    ...(json.files ? patterns : options.isPublished ? [] : ignoreFileIn('')),
    ...named.toReversed().flatMap((entry) => parseRules([`!${entry}`], fieldRule('files', entry))),
    ...parseRules(
      ALWAYS.map((name) => `!/${name}`),
      { text: 'npm always packs it' },
    ),
    ...parseRules([...NEVER.map((name) => `/${name}`), '.npmrc'], NEVER_PACKED),
    ...Object.entries(entryFiles).flatMap(([key, paths]) =>
      paths.flatMap((path) =>
        path && typeof path === 'string' ? parseRules([`!/${path}`], fieldRule(key, path)) : [],
      ),
    ),
  ];
  const namedPaths = named.map((entry) => joinPath(`./${entry}`));
  const rulesIn = (folder: string): IgnoreRule[] => {
    // npm shields a named file from the ignore file beside it, but only one folder down.
    const shielded = folder.includes('/') ? [] : namedPaths.filter((path) => parentOf(path) === folder);
    const own = [...ignoreFileIn(folder), ...GIT_FOLDER];
    return [
      ...CLUTTER,
      ...own,
      ...shielded.flatMap((path) => parseRules([`!${nameOf(path)}`], fieldRule('files', path))),
    ];
  };

  const itemsIn = (folder: string): readonly TreeItem[] => {
    if (options.only === undefined) return tree.list(folder);
    const [name = '', ...rest] = (below(folder, options.only) ?? '').split('/');
    return [{ name, path: joinPath(folder, name), kind: rest.length > 0 ? 'folder' : 'file', isLink: false }];
  };
  const selection = new Selection();
  const visit = (folder: string, scope: RuleScope): void => {
    for (const item of itemsIn(folder)) {
      const { name, path, kind } = item;
      const { includes = true, rule = UNOPPOSED } = scope.decide(name, kind === 'folder') ?? {};
      if (!includes) selection.excludeSource(path, rule);
      if (!includes || !isPackable(item, warn)) continue;
      if (kind === 'file') selection.include(path, rule);
      else if (kind === 'folder') visit(path, scope.inside(name, rulesIn(path)));
    }
  };
  visit('', new RuleScope(topRules));
  return selection;
}

/** The files of another package than the project. */
export function packageTree(folder: string, json: JsonObject, isPublished: boolean): SourceTree {
  return new SourceTree(folder, {
    warn() {},
    hideOutput: isPublished ? undefined : ownOutputIn(folder, json),
  });
}

/** What npm packs from the package in `folder`, without its bundled dependencies. */
export function packageFiles(folder: string, json: JsonObject, isPublished: boolean): FileSet {
  const tree = packageTree(folder, json, isPublished);
  return ownFiles(tree, json, () => {}, { isPublished }).files(tree);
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

function inheritedRules(folders: readonly string[]): IgnoreRule[] {
  return folders.flatMap((folder) =>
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
  const options = { inherited: inheritedRules(foldersAboveMember(tree.root)), only: path };
  return ownFiles(tree, { ...json, files } as JsonObject, () => {}, options).has(path);
}

/** What npm chooses among the package's own files, under the ignore files of the folders `above` it too. */
export function npmChoices(
  tree: SourceTree,
  json: JsonObject,
  warn: Warn,
  above: readonly string[] = foldersAboveMember(tree.root),
): Selection {
  return ownFiles(tree, json, warn, { inherited: inheritedRules(above) });
}

/** The files that `npm pack` would pack, given the text of package.json as `json`. */
export function npmSelection(tree: SourceTree, json: JsonObject, warn: Warn): FileSet {
  return npmChoices(tree, json, warn)
    .files(tree)
    .addAll(bundledFiles(tree.root, json, warn));
}
