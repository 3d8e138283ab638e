import { join } from 'node:path';
import type { Minimatch } from 'minimatch';
import { displayPath, joinPath, nameOf } from '../../files/paths.js';
import { type Rule, Selection } from '../../files/selection.js';
import type { SourceTree } from '../../files/source-tree.js';
import { readCommentedText } from '../../files/text.js';
import { limitOf } from '../../project/limits.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { compilePattern, fieldRule, requiredText, UNOPPOSED } from '../read/ignore-rules.js';
import { isPackable } from '../read/npm-selection.js';
import { commandsOf, textsIn } from '../read/package-json.js';
import type { FileRules } from './file-rules.js';

interface Verdict {
  includes: boolean;
  rule: Rule;
}

/** A line of an ignore file or an entry of `files`. Unlike npm's, it speaks only of the paths that it matches itself. */
class Pattern implements Verdict {
  private readonly text: string;
  readonly isAnchored: boolean;
  private readonly isForFolders: boolean;
  private readonly required: string;
  private compiled?: Minimatch;

  constructor(
    written: string,
    readonly includes: boolean,
    readonly rule: Rule,
    private readonly rules: FileRules,
  ) {
    const inner = written.replace(/\/$/, '');
    this.isForFolders = inner !== written && rules.closingSlash === 'means a folder';
    this.isAnchored = (rules.closingSlash === 'anchors' ? written : inner).includes('/');
    this.text = inner.replace(/^(\.?\/)+/, '');
    this.required = requiredText(this.text);
  }

  private get glob(): Minimatch {
    this.compiled ??= compilePattern(this.text, {
      dot: true,
      nocase: this.rules.ignoresCase,
      nonegate: true,
      nocomment: true,
    });
    return this.compiled;
  }

  matches(path: string, isFolder: boolean): boolean {
    if ((this.isForFolders && !isFolder) || !path.toLowerCase().includes(this.required)) return false;
    return this.glob.match(this.isAnchored ? path : nameOf(path));
  }

  mayMatchBelow(folder: string): boolean {
    return !this.isAnchored || this.glob.match(folder, true);
  }
}

/** The patterns that hold in the folder `prefix` and below it, the strongest first. */
interface Scope {
  prefix: string;
  patterns: Pattern[];
}

function excluding(written: string, folder: string, rule: Rule, rules: FileRules): Pattern[] {
  const text = rules.exclusion ? rules.exclusion(written, folder) : written;
  return text ? [new Pattern(text, false, rule, rules)] : [];
}

function ignorePatterns(tree: SourceTree, folder: string, rules: FileRules): Pattern[] {
  const paths = rules.ignoreFiles.flatMap(
    (group) => group.map((name) => joinPath(folder, name)).find((path) => tree.isFile(path)) ?? [],
  );
  const patterns = paths.flatMap((path) => {
    const file = displayPath(process.cwd(), join(tree.root, path));
    const lines = (readCommentedText(join(tree.root, path), file) ?? '').split('\n');
    const limit = limitOf('patterns');
    if (lines.length > limit.value) throw limit.exceeded(file, 'the file has more patterns than');
    return lines.flatMap((line, at) => {
      const text = line.trim();
      const rule: Rule = { text, origin: { source: 'manifest', file, line: at + 1 } };
      if (!/^[^#]/.test(text)) return [];
      if (text.startsWith('!')) return new Pattern(text.slice(1), true, rule, rules);
      return excluding(text, folder, rule, rules);
    });
  });
  patterns.reverse();
  return rules.negationsWin ? patterns.sort((a, b) => Number(b.includes) - Number(a.includes)) : patterns;
}

function filesPatterns(files: readonly string[], rules: FileRules): Pattern[] {
  const patterns = files.flatMap((entry) => {
    const rule = fieldRule('files', entry);
    if (entry.startsWith('!')) return excluding(entry.slice(1), '', rule, rules);
    return (/^[./]+$/.test(entry) ? ['*'] : rules.inclusion(entry)).map(
      (text) => new Pattern(text, true, rule, rules),
    );
  });
  return patterns.sort((a, b) => Number(a.includes) - Number(b.includes));
}

/** The files that package.json names as entries, by their paths. */
function entryFiles(tree: SourceTree, json: JsonObject, rules: FileRules): Map<string, Rule> {
  const pathsIn = (field: string): string[] => {
    const value = json[field];
    if (field === 'bin') return Object.values(commandsOf(json, tree));
    return [...textsIn(value), ...(isRecord(value) ? Object.keys(value) : [])];
  };
  return new Map(
    rules.entryFields.flatMap((field) =>
      pathsIn(field).map((path) => [joinPath(`./${path}`), fieldRule(field, path)]),
    ),
  );
}

/** What Yarn or bun packs from the package's own folder. `isMember` tells the folders that are packages apart. */
export function walkPackage(
  tree: SourceTree,
  json: JsonObject,
  rules: FileRules,
  warn: (text: string) => void,
  isMember: (folder: string) => boolean = () => false,
): Selection {
  const files = Array.isArray(json.files) ? textsIn(json.files) : undefined;
  const isAlone = files !== undefined && rules.filesDecideAlone;
  const builtIn = (texts: readonly string[], includes: boolean, how: string): Pattern[] =>
    texts.map((text) => new Pattern(text, includes, { text: `${rules.title} ${how} ${text}` }, rules));
  const never = builtIn(rules.never, false, 'never packs');
  const always = builtIn(
    [...rules.always, ...((files ? undefined : rules.neverIgnored) ?? [])],
    true,
    'always packs',
  );
  const clutter = builtIn(isAlone ? [] : rules.clutter, false, 'leaves out');
  const named = new Set(files?.map((entry) => joinPath(`./${entry}`)));
  const entries = entryFiles(tree, json, rules);
  const selection = new Selection();

  const visit = (folder: string, outer: readonly Scope[], inherited: Verdict): void => {
    const isTop = folder === '';
    const patterns =
      isTop && files
        ? filesPatterns(files, rules)
        : isAlone || !inherited.includes
          ? []
          : ignorePatterns(tree, folder, rules);
    const scopes = patterns.length > 0 ? [{ prefix: isTop ? '' : `${folder}/`, patterns }, ...outer] : outer;
    for (const item of tree.list(folder)) {
      const { path } = item;
      const isFolder = item.kind === 'folder' && !item.isLink;
      const among = (list: readonly Pattern[], prefix = ''): Pattern | undefined =>
        list.find((pattern) => pattern.matches(path.slice(prefix.length), isFolder));
      const barred =
        among(never) ??
        (named.has(path) ? undefined : among(clutter)) ??
        (isFolder && isMember(path) ? { rule: { text: 'another member of the workspace' } } : undefined);
      // Only beside `files` does an entry take in a whole folder.
      const entry = isFolder && !files ? undefined : entries.get(path);
      let verdict: Verdict | undefined = entry
        ? { includes: true, rule: entry }
        : isFolder
          ? undefined
          : among(always);
      for (const scope of scopes) verdict ??= among(scope.patterns, scope.prefix);
      // A bare name brings back no folder from inside one that is left out.
      const isStray =
        isFolder && !isTop && !inherited.includes && verdict instanceof Pattern && !verdict.isAnchored;
      if (!verdict || isStray) verdict = inherited;
      const leadsToMore = (): boolean =>
        [...entries.keys()].some((entryPath) => entryPath.startsWith(`${path}/`)) ||
        scopes.some(({ prefix, patterns: all }) =>
          all.some((pattern) => pattern.includes && pattern.mayMatchBelow(path.slice(prefix.length))),
        );
      if (barred) selection.excludeSource(path, barred.rule);
      else if (!verdict.includes && !(isFolder && leadsToMore())) selection.excludeSource(path, verdict.rule);
      else if (isFolder) visit(path, scopes, verdict);
      else if (isPackable(item, warn) && item.kind === 'file') selection.include(path, verdict.rule);
    }
  };
  visit(
    '',
    [],
    files ? { includes: false, rule: fieldRule('files', 'not listed') } : { includes: true, rule: UNOPPOSED },
  );
  return selection;
}
