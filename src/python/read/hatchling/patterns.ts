import { escapeGlob, Glob } from '../../../files/glob.js';
import type { Rule } from '../../../files/selection.js';

interface Pattern {
  rule: Rule;
  isNegated: boolean;
  onlyFolders: boolean;
  /** Its place in the list. */
  index: number;
  glob: Glob;
}

/** What the patterns say of one path. */
export interface Verdict {
  rule: Rule;
  isNegated: boolean;
}

function compile(rule: Rule, index: number): (Pattern & { isAnchored: boolean }) | undefined {
  const line = rule.text.endsWith('\\ ') ? rule.text : rule.text.trimEnd();
  const isNegated = line[0] === '!';
  const onlyFolders = line.endsWith('/');
  const body = line.slice(Number(isNegated), onlyFolders ? -1 : undefined);
  let isWellFormed = true;
  const text = body.replace(/\\([\s\S])|\[[!^]?\]?[^\]/]*\]|\[/g, (whole, escaped?: string) => {
    isWellFormed &&= whole !== '[';
    return escaped === undefined ? whole.replace(/^\[\^/, '[!') : escapeGlob(escaped);
  });
  // No path has an empty name, or the name `.`.
  if (
    line[0] === '#' ||
    !isWellFormed ||
    text
      .replace(/^\//, '')
      .split('/')
      .some((name) => name === '' || name === '.')
  )
    return undefined;
  // `a/**/` is the folder `a` itself.
  const path = onlyFolders ? text.replace(/(?<=.)(\/\*\*)+$/, '') : text;
  const name =
    text.includes('/') && !/^\*\*\//.test(path) ? undefined : /^(?:\*\*\/)*([^/]+)$/.exec(path)?.[1];
  return {
    rule,
    isNegated,
    onlyFolders,
    index,
    isAnchored: !name,
    glob: new Glob(name?.replace(/^\*\*$/, '*') ?? path),
  };
}

interface NamePatterns {
  literal: Map<string, Pattern[]>;
  wild: Pattern[];
}

/**
 * Git-style patterns as hatchling reads them, seen from one folder. Unlike in git, a negated pattern brings back
 * a file in an excluded folder: the last pattern that matches the file itself wins, else the last that matches a folder above.
 */
export class PatternScope {
  private constructor(
    /** These apply at any depth. */
    private readonly names: NamePatterns,
    private readonly anchored: readonly { pattern: Pattern; positions: number[] }[],
    /** The last pattern that has matched this folder or one above it. */
    private readonly inherited?: Pattern,
  ) {}

  static of(rules: readonly Rule[]): PatternScope {
    const patterns = rules.flatMap((rule, index) => compile(rule, index) ?? []);
    const names: NamePatterns = { literal: new Map(), wild: [] };
    for (const pattern of patterns.filter(({ isAnchored }) => !isAnchored)) {
      const name = pattern.glob.segments[0]?.literal;
      if (name === undefined) names.wild.push(pattern);
      else names.literal.set(name, [...(names.literal.get(name) ?? []), pattern]);
    }
    const anchored = patterns
      .filter(({ isAnchored }) => isAnchored)
      .map((pattern) => ({ pattern, positions: pattern.glob.start }));
    return new PatternScope(names, anchored);
  }

  inside(name: string): PatternScope {
    const anchored = this.anchored
      .map(({ pattern, positions }) => ({ pattern, positions: pattern.glob.step(positions, name) }))
      .filter(({ pattern, positions }) =>
        positions.some((position) => position < pattern.glob.segments.length),
      );
    const own = this.lastMatch(name, true);
    return new PatternScope(
      this.names,
      anchored,
      (own?.index ?? -1) > (this.inherited?.index ?? -1) ? own : this.inherited,
    );
  }

  /** The scope of a folder at any depth below. */
  at(folder: string): PatternScope {
    return folder
      .split('/')
      .filter(Boolean)
      .reduce((scope: PatternScope, name) => scope.inside(name), this);
  }

  verdictOn(file: string): Verdict | undefined {
    return this.lastMatch(file, false) ?? this.inherited;
  }

  /** The verdict on a file here that no pattern of its own matches. */
  get usual(): Verdict | undefined {
    return this.inherited;
  }

  /** Whether a pattern of this kind can still match something below. */
  mayMatch(isNegated: boolean): boolean {
    const isOfKind = (pattern: Pattern): boolean => pattern.isNegated === isNegated;
    return (
      this.anchored.some(({ pattern }) => isOfKind(pattern)) ||
      this.names.wild.some(isOfKind) ||
      [...this.names.literal.values()].some((patterns) => patterns.some(isOfKind))
    );
  }

  private lastMatch(name: string, isFolder: boolean): Pattern | undefined {
    let last: Pattern | undefined;
    const mayWin = (pattern: Pattern): boolean =>
      (isFolder || !pattern.onlyFolders) && pattern.index > (last?.index ?? -1);
    for (const pattern of this.names.literal.get(name) ?? []) if (mayWin(pattern)) last = pattern;
    for (const pattern of this.names.wild)
      if (mayWin(pattern) && pattern.glob.segments[0]?.matches?.(name)) last = pattern;
    for (const { pattern, positions } of this.anchored)
      if (mayWin(pattern) && pattern.glob.isMatch(pattern.glob.step(positions, name))) last = pattern;
    return last;
  }
}

/** The rule that matches, unless it is a negated one. */
export function matchOf(verdict: Verdict | undefined): Rule | undefined {
  return verdict?.isNegated ? undefined : verdict?.rule;
}
