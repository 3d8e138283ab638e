import { braceExpand, Minimatch, type MinimatchOptions } from 'minimatch';
import { Glob } from '../../files/glob.js';
import type { Rule } from '../../files/selection.js';
import { PkgsetupError } from '../../project/errors.js';
import { limitOf } from '../../project/limits.js';

const MATCHING = { matchBase: true, dot: true, flipNegate: true, nocase: true };

const MOST_ALTERNATIVES = 4096;
/** minimatch takes no more, and neither does npm. */
const LONGEST_PATTERN = 65536;
const LONG_LIST = 1000;
/** Four stars in a name, and no syntax but wildcards. */
const MANY_STARS = /^(?=(?:[^*]*\*){4})[^[(\\]*$/;

export const UNOPPOSED: Rule = { text: 'no rule leaves it out' };

/** The rule that `text` in a field of package.json is. */
export function fieldRule(key: string, text: string): Rule {
  return { text, origin: { source: 'manifest', file: 'package.json', key } };
}

export function compilePattern(pattern: string, options: MinimatchOptions): Minimatch {
  const fold = (text: string): string => (options.nocase ? text.toLowerCase() : text);
  const glob = new Minimatch(pattern, { ...options, braceExpandMax: MOST_ALTERNATIVES + 1 });
  if (glob.globSet.length > MOST_ALTERNATIVES) {
    throw new PkgsetupError('config', `the pattern '${pattern}' has over ${MOST_ALTERNATIVES} alternatives`, {
      hint: "Use wildcards in place of braces, in 'files' or the ignore file.",
    });
  }
  // A regular expression takes exponential time over many stars, and our own matcher does not.
  for (const [row, parts] of glob.set.entries()) {
    for (const [column, part] of parts.entries()) {
      const text = glob.globParts[row]?.[column] ?? '';
      if (!(part instanceof RegExp) || !MANY_STARS.test(text)) continue;
      const linear = new Glob(fold(text));
      parts[column] = Object.assign(/^/, { test: (name: string) => linear.matches(fold(name)) });
    }
  }
  return glob;
}

/** The longest text that any path which matches the pattern must hold, in lower case. */
export function requiredText(pattern: string): string {
  if (pattern.includes('..')) return '';
  const [plainStart = ''] = pattern.replace(/\[[\w.-]+\]/g, '?').split(/[{[(\\]/);
  const runs = plainStart.toLowerCase().match(/[\w.-]+/g) ?? [];
  return runs.reduce((longest, run) => (run.length > longest.length ? run : longest), '');
}

/** A file or folder, as the rules of some folder above it see it. */
export interface Candidate {
  /** From the folder that the rules stand in. */
  path: string;
  lowerPath: string;
  /** Its own name, if it lies deeper than that folder. */
  deepName?: string;
  /** Asks whether a walk should go into it, not whether it is packed. */
  toEnter: boolean;
}

/** One line of an ignore file, read as npm reads it, which is not quite as git does. */
export class IgnoreRule {
  readonly includes: boolean;
  readonly required: string;
  private compiled?: Minimatch;

  constructor(
    private readonly pattern: string,
    readonly rule: Rule,
  ) {
    this.includes = pattern.search(/[^!]|$/) % 2 === 1;
    this.required = requiredText(pattern);
  }

  matches({ path, lowerPath, deepName, toEnter }: Candidate): boolean {
    if (this.pattern === '*') return true;
    const mayLeadToMatch = toEnter && this.includes;
    // Nearly every rule ends here for nearly every path, which is what makes packing fast.
    if (!mayLeadToMatch && !lowerPath.includes(this.required)) return false;
    this.compiled ??= compilePattern(this.pattern, MATCHING);
    const glob = this.compiled;
    const fits = (text: string, isStart = false): boolean =>
      glob.match(`/${text}`, isStart) || glob.match(text, isStart);
    const fitsFolder = (text: string): boolean => fits(`${text}/`) || (this.includes && fits(text, true));
    if (fits(path)) return true;
    if (!toEnter) return false;
    if (fitsFolder(path)) return true;
    const isBareName = glob.globParts.some((parts) => parts.length <= (parts.at(-1) ? 1 : 2));
    return deepName !== undefined && isBareName && fitsFolder(deepName);
  }
}

/** `source` is the file that holds the lines, or the one rule that they all stand for. */
export function parseRules(lines: string | readonly string[], source: string | Rule): IgnoreRule[] {
  const file = typeof source === 'string' ? source : 'package.json';
  const limit = limitOf('patterns');
  const patterns = new Map<string, number>();
  let count = 0;
  // Of equal rules only the last can decide.
  const all = typeof lines === 'string' ? lines.split('\n') : lines;
  for (let line = all.length; line > 0; line--) {
    const pattern = (all[line - 1] as string).trim();
    if (pattern === '' || pattern.startsWith('#') || patterns.has(pattern)) continue;
    if (pattern.length > LONGEST_PATTERN) {
      throw new PkgsetupError('config', `a pattern has over ${LONGEST_PATTERN} characters`, {
        file,
        hint: `Shorten or remove the one that starts with '${pattern.slice(0, 20)}'.`,
      });
    }
    patterns.set(pattern, line);
    count += pattern.includes('{')
      ? braceExpand(pattern, { braceExpandMax: MOST_ALTERNATIVES + 1 }).length
      : 1;
    if (count > limit.value) throw limit.exceeded(file, 'the file has more patterns than');
  }
  return [...patterns]
    .reverse()
    .map(
      ([text, line]) =>
        new IgnoreRule(
          text,
          typeof source === 'string' ? { text, origin: { source: 'manifest', file, line } } : source,
        ),
    );
}

/** Finds the few rules of a long list that can match a path, by the text that they require. */
class RuleIndex {
  private readonly places = new Map<string, number[]>();
  private readonly lengths = new Set<number>();
  private readonly including: number[] = [];

  constructor(private readonly rules: readonly IgnoreRule[]) {
    for (const [place, { required, includes }] of rules.entries()) {
      if (!this.places.get(required)?.push(place)) this.places.set(required, [place]);
      this.lengths.add(required.length);
      if (includes) this.including.push(place);
    }
  }

  rulesFor({ lowerPath, toEnter }: Candidate): IgnoreRule[] {
    const found = new Set(toEnter ? this.including : []);
    for (const length of this.lengths) {
      for (let at = 0; at + length <= (length && lowerPath.length); at++)
        for (const place of this.places.get(lowerPath.slice(at, at + length)) ?? []) found.add(place);
    }
    return [...found].sort((a, b) => a - b).map((place) => this.rules[place] as IgnoreRule);
  }
}

/** The rules of one folder, on top of those of the folders above it. */
export class RuleScope {
  private readonly index?: RuleIndex;

  constructor(
    private readonly rules: readonly IgnoreRule[],
    private readonly above?: { scope: RuleScope; name: string; mayOverrule: boolean },
  ) {
    if (rules.length > LONG_LIST) this.index = new RuleIndex(rules);
  }

  /** The scope of the subfolder `name`. Its rules can bring back a path only if the folder itself is wanted. */
  inside(name: string, rules: readonly IgnoreRule[]): RuleScope {
    const mayOverrule = this.allows(name, false) || this.allows(`${name}/`, false);
    return new RuleScope(rules, { scope: this, name, mayOverrule });
  }

  allows(path: string, toEnter: boolean): boolean {
    return this.decide(path, toEnter)?.includes ?? true;
  }

  /** The rule that has the last word on a path. With none, the path is allowed. */
  decide(path: string, toEnter: boolean, deepName?: string): IgnoreRule | undefined {
    const { above } = this;
    let last = above?.scope.decide(`${above.name}/${path}`, toEnter, deepName ?? path);
    if (last?.includes === false && !above?.mayOverrule) return last;
    const candidate = { path, lowerPath: path.toLowerCase(), deepName, toEnter };
    for (const rule of this.index?.rulesFor(candidate) ?? this.rules) {
      if (rule.includes !== (last?.includes ?? true) && rule.matches(candidate)) last = rule;
    }
    return last;
  }
}
