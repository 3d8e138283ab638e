/** A PEP 440 version. Its numbers have no upper limit, and a part of its local label is a number or text. */
export interface Version {
  epoch: bigint;
  release: readonly bigint[];
  pre?: { phase: Phase; number: bigint };
  post?: bigint;
  dev?: bigint;
  local?: readonly (bigint | string)[];
}

/** In this order also as text. */
type Phase = 'a' | 'b' | 'rc';

const labelled = (name: string, labels: string): string =>
  String.raw`[-_.]?(?<${name}Label>${labels})[-_.]?(?<${name}>\d+)?`;

const VERSION = new RegExp(
  [
    String.raw`^v?(?:(?<epoch>\d+)!)?(?<release>\d+(?:\.\d+)*)`,
    `(?:${labelled('pre', 'alpha|a|beta|b|preview|pre|c|rc')})?`,
    String.raw`(?:-(?<barePost>\d+)|${labelled('post', 'post|rev|r')})?`,
    `(?:${labelled('dev', 'dev')})?`,
    String.raw`(?:\+(?<local>[a-z\d]+(?:[-_.][a-z\d]+)*))?$`,
  ].join(''),
  'i',
);

/** Undefined if the text is not a PEP 440 version, in any of its spellings. */
export function parseVersion(text: string): Version | undefined {
  const parts = VERSION.exec(text.trim())?.groups;
  if (!parts?.release) return undefined;
  const initial = parts.preLabel?.[0]?.toLowerCase();
  const phase = initial === 'a' || initial === 'b' ? initial : 'rc';
  return {
    epoch: BigInt(parts.epoch ?? 0),
    release: parts.release.split('.').map(BigInt),
    pre: initial ? { phase, number: BigInt(parts.pre ?? 0) } : undefined,
    post: parts.barePost || parts.postLabel ? BigInt(parts.barePost ?? parts.post ?? 0) : undefined,
    dev: parts.devLabel ? BigInt(parts.dev ?? 0) : undefined,
    local: parts.local
      ?.split(/[-_.]/)
      .map((part) => (/^\d+$/.test(part) ? BigInt(part) : part.toLowerCase())),
  };
}

/** The normal form, as in `1!2.0rc1.post2.dev3+g1a2b3c4.d20260101`. */
export function formatVersion({ epoch, release, pre, post, dev, local }: Version): string {
  return [
    epoch ? `${epoch}!` : '',
    release.join('.'),
    pre ? `${pre.phase}${pre.number}` : '',
    post === undefined ? '' : `.post${post}`,
    dev === undefined ? '' : `.dev${dev}`,
    local ? `+${local.join('.')}` : '',
  ].join('');
}

export function isPrerelease({ pre, dev }: Version): boolean {
  return pre !== undefined || dev !== undefined;
}

/** The version without its local label. */
export function publicVersion(version: Version): Version {
  return { ...version, local: undefined };
}

type SortPart = bigint | string | undefined;

/** A missing part comes first, then text, then numbers. */
function comparePart(a: SortPart, b: SortPart): number {
  if (a === b) return 0;
  if (a === undefined || b === undefined) return a === undefined ? -1 : 1;
  if (typeof a !== typeof b) return typeof a === 'string' ? -1 : 1;
  return a < b ? -1 : 1;
}

function sortKey({ epoch, release, pre, post, dev, local = [] }: Version, width: number): SortPart[] {
  // 1.0.dev1 precedes 1.0a1, which precedes 1.0. Any number follows every phase.
  const isBeforePhases = dev !== undefined && post === undefined;
  const phase = pre?.phase ?? (isBeforePhases ? undefined : 0n);
  const numbers = Array.from({ length: width }, (_, index) => release[index] ?? 0n);
  return [epoch, ...numbers, phase, pre?.number, post, dev === undefined ? 1n : 0n, dev, ...local];
}

/** -1 if `a` is the earlier version, 1 if it is the later, and 0 if they are equal, as 1.0 and 1.0.0 are. */
export function compareVersions(a: Version, b: Version): number {
  const width = Math.max(a.release.length, b.release.length);
  const [left, right] = [sortKey(a, width), sortKey(b, width)];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const order = comparePart(left[index], right[index]);
    if (order !== 0) return order;
  }
  return 0;
}
