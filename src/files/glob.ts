/** One position of a name pattern: any run of characters, or a test of one character. */
type Token = '*' | ((character: string) => boolean);
type NameTest = (name: string) => boolean;

export interface Segment {
  /** Absent for `**`, which stands for any number of folders. */
  matches?: NameTest;
  /** The name, when the segment has no wildcard. */
  literal?: string;
}

export interface GlobOptions {
  /** Whether a wildcard matches a leading dot. Default: true. */
  dot?: boolean;
}

export function hasWildcard(pattern: string): boolean {
  return /[*?[]/.test(pattern);
}

/** A pattern that matches exactly `path`. */
export function escapeGlob(path: string): string {
  return path.replace(/[*?[]/g, '[$&]');
}

function classTest(body: string[]): Token {
  const negated = body[0] === '!';
  const members = negated ? body.slice(1) : body;
  const ranges: [string, string][] = [];
  for (let at = 0; at < members.length; at++) {
    const low = members[at] as string;
    const high = members[at + 1] === '-' ? members[at + 2] : undefined;
    ranges.push([low, high ?? low]);
    if (high !== undefined) at += 2;
  }
  return (character) => ranges.some(([low, high]) => low <= character && character <= high) !== negated;
}

function tokenize(pattern: string): Token[] {
  const characters = [...pattern];
  const tokens: Token[] = [];
  const lastClose = characters.lastIndexOf(']');
  for (let at = 0; at < characters.length; at++) {
    const character = characters[at];
    const close =
      character === '[' && at < lastClose
        ? characters.indexOf(']', at + (characters[at + 1] === '!' ? 3 : 2))
        : -1;
    if (close >= 0) {
      tokens.push(classTest(characters.slice(at + 1, close)));
      at = close;
    } else if (character !== '*')
      tokens.push(character === '?' ? () => true : (other) => other === character);
    else if (tokens.at(-1) !== '*') tokens.push('*');
  }
  return tokens;
}

/** Only the last star is ever retried, so the time is at most pattern length times name length. */
function matchTokens(tokens: Token[], name: string): boolean {
  const characters = [...name];
  let token = 0;
  let star = -1;
  let starEnd = 0;
  for (let at = 0; at < characters.length; ) {
    const current = tokens[token];
    if (current === '*') [star, starEnd] = [token++, at];
    else if (current?.(characters[at] as string)) [token, at] = [token + 1, at + 1];
    else if (star >= 0) [token, at] = [star + 1, ++starEnd];
    else return false;
  }
  return token + Number(tokens[token] === '*') === tokens.length;
}

function nameTest(pattern: string): NameTest {
  const suffix = pattern.slice(1);
  if (pattern[0] === '*' && !hasWildcard(suffix)) return (name) => name.endsWith(suffix);
  const tokens = tokenize(pattern);
  // Most names lack the pattern's first run of plain characters, which is much quicker to see.
  const plain = /^[*?]*([^*?[]*)/.exec(pattern)?.[1] ?? '';
  return (name) => name.includes(plain) && matchTokens(tokens, name);
}

/** As Python's fnmatch: a wildcard matches a slash too. */
export function fnmatch(pattern: string): NameTest {
  return nameTest(pattern);
}

/**
 * A path pattern with `*`, `?`, `[a-z]`, `[!a]` and `**`. It is matched one name at a time, as a set of
 * positions in the pattern, so a walk enters only folders that can hold a match, and nothing backtracks.
 */
export class Glob {
  readonly segments: Segment[];
  readonly start: number[];
  private readonly dot: boolean;
  /** The position of a closing `**`, from which every file matches. */
  private readonly sweep: number;

  constructor(pattern: string, { dot = true }: GlobOptions = {}) {
    this.dot = dot;
    const parts = pattern
      .split('/')
      .filter((part) => part !== '' && part !== '.')
      .filter((part, at, all) => part !== '**' || all[at - 1] !== '**');
    if (parts.at(-1) === '**') parts.push('*');
    this.segments = parts.map((part): Segment => {
      if (part === '**') return {};
      if (!hasWildcard(part)) return { literal: part, matches: (name) => name === part };
      const test = nameTest(part);
      return { matches: dot || part[0] === '.' ? test : (name) => name[0] !== '.' && test(name) };
    });
    this.start = this.reach([], 0);
    this.sweep = dot && parts.at(-2) === '**' && parts.at(-1) === '*' ? parts.length - 2 : -1;
  }

  /** The positions after one more name. None means that nothing below can match. */
  step(positions: readonly number[], name: string): number[] {
    const next: number[] = [];
    for (const position of positions) {
      const segment = this.segments[position];
      if (!segment) continue;
      if (segment.matches?.(name)) this.reach(next, position + 1);
      else if (!segment.matches && (this.dot || name[0] !== '.')) this.reach(next, position);
    }
    return next;
  }

  isMatch(positions: readonly number[]): boolean {
    return positions.includes(this.segments.length);
  }

  /** Whether every file below matches, and the pattern names none of the folders on the way. */
  matchesAllBelow(positions: readonly number[]): boolean {
    return positions.includes(this.sweep) && positions.every((position) => position >= this.sweep);
  }

  matches(path: string): boolean {
    if (this.segments.at(-1)?.matches?.(path.slice(path.lastIndexOf('/') + 1)) === false) return false;
    const first = this.segments[0]?.literal;
    if (first !== undefined && !path.startsWith(first)) return false;
    const names = path.split('/');
    return this.isMatch(names.reduce((positions, name) => this.step(positions, name), this.start));
  }

  private reach(positions: number[], from: number): number[] {
    for (let position = from; !positions.includes(position); position++) {
      positions.push(position);
      const segment = this.segments[position];
      if (!segment || segment.matches) break;
    }
    return positions;
  }
}
