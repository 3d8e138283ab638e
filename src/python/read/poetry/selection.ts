import { Glob } from '../../../files/glob.js';
import { joinPath, parentOf } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { badValue } from '../../../project/origin.js';
import type { Candidates } from './candidates.js';
import type { Release } from './release.js';

const IGNORED: Rule = { text: 'git ignores it' };

/** `path` and the folders above it. */
function lineage(path: string): string[] {
  return path === '' ? [] : [path, ...lineage(parentOf(path))];
}

/** The `exclude` pattern that matches a path itself. Testing paths spares a walk of the whole project. */
function excludeMatcher(tree: SourceTree, excludes: readonly Rule[]): (path: string) => Rule | undefined {
  const tests = excludes.map((rule) => {
    const pattern = joinPath(rule.text);
    const isDeep = /(^|\/)\*\*$/.test(pattern);
    // A closing `**` stands for the folder before it too.
    const globs = [pattern, ...(isDeep ? [parentOf(pattern)] : [])].map((each) => new Glob(each));
    return { rule, globs, needsFolder: isDeep || rule.text.endsWith('/') };
  });
  const known = new Map<string, Rule | undefined>();
  return (path) => {
    if (!known.has(path)) {
      const test = tests.find(
        ({ globs, needsFolder }) =>
          globs.some((glob) => glob.matches(path)) && (needsFolder ? tree.isFolder(path) : tree.item(path)),
      );
      known.set(path, test?.rule);
    }
    return known.get(path);
  };
}

/** The candidates that neither `exclude` nor git takes out. `include` beats both. */
export function select(
  tree: SourceTree,
  { files, included }: Candidates,
  excludes: readonly Rule[],
  ignored: ReadonlySet<string>,
  release: Release,
): Selection {
  const matched = excludeMatcher(tree, excludes);
  const includesWholeFolders = release.since('2.2');
  const exclusionOf = (path: string): Rule | undefined => {
    const paths = lineage(path);
    if (includesWholeFolders && paths.some((each) => included.has(each))) return undefined;
    for (const each of paths) {
      const rule = included.has(each)
        ? undefined
        : (matched(each) ?? (ignored.has(each) ? IGNORED : undefined));
      if (rule) return rule;
    }
    return undefined;
  };
  const selection = new Selection();
  const taken = new Set<string>();
  const left = new Map<string, Rule>();
  for (const { source, path, rule, judgedAs } of files) {
    if (taken.has(source)) continue;
    const exclusion = judgedAs === undefined ? undefined : exclusionOf(judgedAs);
    if (exclusion) {
      left.set(source, exclusion);
      continue;
    }
    if (selection.has(path))
      throw badValue(
        rule.origin,
        `${source} and another file would both be ${path} in the wheel`,
        'Exclude one of them.',
      );
    taken.add(source);
    selection.include(source, rule, path);
  }
  for (const [source, rule] of left)
    if (!taken.has(source) && !selection.has(source)) selection.exclude(source, rule);
  return selection;
}
