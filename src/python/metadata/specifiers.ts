import {
  compareVersions,
  formatVersion,
  isPrerelease,
  parseVersion,
  publicVersion,
  type Version,
} from './versions.js';

/** One clause of a PEP 440 version specifier. `text` is what follows the operator, as it was written. */
export type Specifier =
  | { operator: '==='; text: string }
  | { operator: Comparison; text: string; version: Version; isPrefix: boolean };

type Comparison = '~=' | '==' | '!=' | '<=' | '>=' | '<' | '>';

/** Parses one clause, such as `>=1.0` or `== 2.*`. Undefined if it is not one. */
export function parseSpecifier(clause: string): Specifier | undefined {
  const [, operator, text = ''] = /^(===|[~=!<>]=|[<>])\s*([^\s;)]+)$/.exec(clause.trim()) ?? [];
  if (operator === '===') return { operator, text };
  const isPrefix = text.endsWith('.*');
  const version = parseVersion(isPrefix ? text.slice(0, -2) : text);
  if (!version) return undefined;
  const isEquality = operator === '==' || operator === '!=';
  if ((isPrefix || version.local) && !isEquality) return undefined;
  if (isPrefix && (isPrerelease(version) || version.post !== undefined || version.local)) return undefined;
  if (operator === '~=' && version.release.length < 2) return undefined;
  return { operator: operator as Comparison, text, version, isPrefix };
}

/** Parses clauses joined by commas. Throws a SyntaxError that names the bad one. */
export function parseSpecifiers(text: string): Specifier[] {
  const clauses = text.split(',').map((clause) => clause.trim());
  return clauses.filter(Boolean).map((clause) => {
    const specifier = parseSpecifier(clause);
    if (!specifier) throw new SyntaxError(`'${clause}' is not a version clause such as >=1.0`);
    return specifier;
  });
}

export function isValidSpecifiers(text: string): boolean {
  return text.split(',').every((clause) => !clause.trim() || parseSpecifier(clause));
}

export function formatSpecifier({ operator, text }: Specifier): string {
  return operator + text;
}

/** The same text for clauses that differ only in spelling, as `>=1.0` and `>=v1` do. */
function identity(specifier: Specifier): string {
  if (specifier.operator === '===' || specifier.isPrefix) return formatSpecifier(specifier);
  const { operator, version } = specifier;
  const length = Math.max(version.release.findLastIndex((number) => number !== 0n) + 1, 1);
  const release = operator === '~=' ? version.release : version.release.slice(0, length);
  return operator + formatVersion({ ...version, release });
}

/** Clauses as metadata has them: sorted, each once, and joined by commas. */
export function formatSpecifiers(clauses: readonly string[]): string {
  const sorted = parseSpecifiers([...clauses].sort().join(','));
  const identities = sorted.map(identity);
  return sorted
    .filter((specifier, index) => identities.indexOf(identity(specifier)) === index)
    .map(formatSpecifier)
    .join(',');
}

function isInSeries(candidate: Version, epoch: bigint, numbers: readonly bigint[]): boolean {
  return candidate.epoch === epoch && numbers.every((number, at) => number === (candidate.release[at] ?? 0n));
}

/** Whether a version meets one clause. Text that is no version can meet only `===`. */
export function contains(specifier: Specifier, versionText: string): boolean {
  if (specifier.operator === '===') return specifier.text.toLowerCase() === versionText.toLowerCase();
  const parsed = parseVersion(versionText);
  if (!parsed) return false;
  const { operator, version, isPrefix } = specifier;
  const candidate = version.local ? parsed : publicVersion(parsed);
  const order = compareVersions(candidate, version);
  switch (operator) {
    case '==':
    case '!=':
      return (
        (isPrefix ? isInSeries(candidate, version.epoch, version.release) : order === 0) ===
        (operator === '==')
      );
    case '~=':
      return order >= 0 && isInSeries(candidate, version.epoch, version.release.slice(0, -1));
    case '<=':
      return order <= 0;
    case '>=':
      return order >= 0;
    case '<':
      // `<2.0` leaves out the pre-releases of 2.0 too.
      return compareVersions(candidate, isPrerelease(version) ? version : { ...version, dev: 0n }) < 0;
    case '>':
      // `>2.0` leaves out the post-releases of 2.0 too.
      if (order <= 0 || version.post !== undefined || version.dev !== undefined) return order > 0;
      return compareVersions({ ...candidate, post: undefined, dev: undefined }, version) > 0;
  }
}

/** Whether a version, which may be a pre-release, meets every clause of a range such as `>=1.0,<2`. */
export function satisfies(version: string, range: string): boolean {
  return parseSpecifiers(range).every((specifier) => contains(specifier, version));
}
