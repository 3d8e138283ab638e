import { FileSet } from '../../../files/file-set.js';
import { fnmatch, hasWildcard } from '../../../files/glob.js';
import type { TreeItem } from '../../../files/listings.js';
import { below, joinPath, nameOf, parentOf } from '../../../files/paths.js';
import { type Rule, Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { badValue, type Origin } from '../../../project/origin.js';
import { filesAmong, pythonGlob, walkFiles } from '../native/python-glob.js';
import { type BuildSettings, partsOf, type WheelData } from './settings.js';

export type Target = 'sdist' | 'wheel';

/** Of two patterns that match one path, the deeper decides, and then the one with fewer wildcards. */
function compareRules(a: Rule, b: Rule): number {
  const vagueness = ({ text }: Rule): number =>
    partsOf(text).reduce((sum, part) => sum + (part === '**' ? 2 : Number(hasWildcard(part))), 0);
  return partsOf(a.text).length - partsOf(b.text).length || vagueness(b) - vagueness(a);
}

function matchesOf(tree: SourceTree, pattern: string): TreeItem[] {
  if (pattern === '') return [];
  return pythonGlob(tree, pattern, { recursive: true }).filter(
    ({ kind, path }) =>
      (kind === 'folder' || !pattern.endsWith('/')) && (path !== '' || !pattern.startsWith('**')),
  );
}

/** Each file and folder that a rule matches, with the strongest such rule. */
function matched(tree: SourceTree, rules: readonly Rule[]): Map<string, Rule> {
  return new Map(
    [...rules]
      .sort(compareRules)
      .flatMap((rule) => matchesOf(tree, rule.text).map(({ path }) => [path, rule] as const)),
  );
}

/** The rule for a path that is one of `paths`, lies under one, or fits one as a pattern. */
function coveredBy(paths: ReadonlyMap<string, Rule>): (path: string) => Rule | undefined {
  const patterns = [...paths]
    .filter(([path]) => hasWildcard(path))
    .map(([path, rule]) => ({ fits: fnmatch(path), rule }));
  const above = (path: string): Rule | undefined =>
    paths.get(path) ?? (path === '' ? undefined : above(parentOf(path)));
  return (path) => above(path) ?? patterns.find(({ fits }) => fits(path))?.rule;
}

/** Without `includes`: the packages in the package folder, or else its modules. */
function defaultIncludes(tree: SourceTree, folder: string): Rule[] {
  const isPackage = ({ name, path, kind }: TreeItem): boolean =>
    kind === 'folder' &&
    !['__pycache__', '__pypackages__'].includes(name) &&
    (tree.isFile(`${path}/__init__.py`) || (name.endsWith('-stubs') && tree.isFile(`${path}/__init__.pyi`)));
  const packages = tree.list(folder).filter(isPackage);
  return packages.length > 0
    ? packages.map(({ path }) => ({ text: path }))
    : [{ text: joinPath(folder, '*.py') }];
}

function exclusionsFor({ excludes, sourceIncludes }: BuildSettings, target: Target): Rule[] {
  return target === 'sdist' ? excludes : [...excludes, ...sourceIncludes];
}

/** What the patterns choose. The backend never asks git. A file that a pattern names is taken from an excluded folder too. */
export function selectFiles(tree: SourceTree, settings: BuildSettings, target: Target): Selection {
  const { includes, sourceIncludes, packageDir } = settings;
  const wanted = matched(tree, [
    ...(includes.length > 0 ? includes : defaultIncludes(tree, joinPath(packageDir))),
    ...sourceIncludes,
  ]);
  const unwanted = matched(tree, exclusionsFor(settings, target));
  for (const [path, rule] of wanted) {
    const exclusion = unwanted.get(path);
    if (exclusion) (compareRules(rule, exclusion) > 0 ? unwanted : wanted).delete(path);
  }

  const selection = new Selection();
  for (const [path, rule] of unwanted) selection.excludeSource(path, rule);
  const exclusionOf = coveredBy(unwanted);
  const isSkipped = ({ kind, path }: TreeItem): boolean =>
    kind === 'folder' ? unwanted.has(path) : path.endsWith('.pyc') || exclusionOf(path) !== undefined;
  const prefix = target === 'wheel' && packageDir ? `${packageDir}/` : '';
  for (const path of [...wanted.keys()].sort()) {
    const sources = tree.isFolder(path) ? walkFiles(tree, path, isSkipped) : tree.isFile(path) ? [path] : [];
    for (const source of sources)
      selection.include(
        source,
        wanted.get(path) as Rule,
        source.startsWith(prefix) ? source.slice(prefix.length) : source,
      );
  }
  return selection;
}

/** A generated file is held against the patterns as they are written, where a star crosses folders. */
export function excludesGenerated(settings: BuildSettings, target: Target, path: string): boolean {
  return exclusionsFor(settings, target).some(({ text }) => {
    const folder = joinPath(text);
    return path === folder || below(folder, path) !== undefined || fnmatch(text)(path);
  });
}

export function wheelDataFiles(tree: SourceTree, items: readonly WheelData[], origin: Origin): FileSet {
  const files = new FileSet();
  for (const { pattern, base } of items) {
    for (const source of filesAmong(pythonGlob(tree, pattern, { recursive: true, hidden: true }))) {
      const path = base === undefined ? nameOf(source) : below(base, source);
      if (path === undefined) throw badValue(origin, `${source} is not in '${base}'`, 'Correct relative-to.');
      const entry = tree.entry(source, path);
      if (files.get(path)?.content.equals(entry.content) === false)
        throw badValue(
          origin,
          `two files would be installed as '${path}'`,
          'Rename one, or set relative-to.',
        );
      files.add(entry);
    }
  }
  return files;
}
