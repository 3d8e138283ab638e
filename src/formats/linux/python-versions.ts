import { PkgsetupError } from '../../project/errors.js';
import { normalVersion } from '../../python/metadata/names.js';
import { parseVersion } from '../../python/metadata/versions.js';
import type { Operator, PackageVersion, Relation } from './package.js';

type Bound = NonNullable<Relation['bound']>;

/** dpkg keeps an epoch in a signed 32-bit number. */
const LARGEST_EPOCH = 2n ** 31n - 1n;

/** A development release of the final version gets two tildes, to sort before its alphas. */
export function packageVersion(text: string): PackageVersion {
  const version = parseVersion(text);
  if (!version) return { text };
  const { epoch, release, pre, post, dev, local } = version;
  if (epoch > LARGEST_EPOCH) {
    throw new PkgsetupError('config', `the epoch of the version '${text}' is too large for a Linux package`, {
      hint: `Keep the number before the '!' at or below ${LARGEST_EPOCH}.`,
    });
  }
  const parts = [
    release.join('.'),
    pre && `~${pre.phase}${pre.number}`,
    post === undefined ? '' : `+post${post}`,
    dev === undefined ? '' : `${pre || post !== undefined ? '~' : '~~'}dev${dev}`,
    // The word keeps any label before `+post`.
    local && `+local.${local.join('.')}`,
  ];
  return { epoch: epoch ? Number(epoch) : undefined, text: parts.join('') };
}

export function releaseNumbers({ text }: PackageVersion): bigint[] {
  return (/^[\d.]+/.exec(text)?.[0] ?? '0').split('.').map(BigInt);
}

/** The first version after the series that starts with `numbers`. */
function nextSeries(version: PackageVersion, numbers: readonly bigint[]): PackageVersion {
  return { ...version, text: [...numbers.slice(0, -1), (numbers.at(-1) ?? 0n) + 1n].join('.') };
}

/** How a package manager compares a version with those of packages. */
export interface VersionOrder {
  /** The version as the distribution's own packages spell it. */
  spell?(version: PackageVersion): PackageVersion;
  /** Where one version stands for a small range: the first version after that. */
  justAfter?(version: PackageVersion): PackageVersion;
}

/** A clause such as `~=1.4` as conditions that must all hold; any one bound meets a condition. */
export function boundsOf(order: VersionOrder, clause: string): Bound[][] {
  const [, sign = '', text = '', wildcard] = /^([<>=!~]+)(.*?)(\.\*)?$/.exec(clause) ?? [];
  if (!normalVersion(text)) return [];
  const version = packageVersion(text);
  const bound = (operator: Operator, limit: PackageVersion): Bound => ({
    operator,
    version: order.spell?.(limit) ?? limit,
  });
  const [from, before] = [bound('>=', version), bound('<', version)];
  const numbers = releaseNumbers(version);
  if (sign === '~=') return [[from], [bound('<', nextSeries(version, numbers.slice(0, -1)))]];
  const end = wildcard ? nextSeries(version, numbers) : order.justAfter?.(version);
  const upTo = end ? bound('<', end) : bound('<=', version);
  const after = end ? bound('>=', end) : bound('>', version);
  const equal = end ? [[from], [upTo]] : [[bound('=', version)]];
  const bySign: Record<string, Bound[][]> = {
    '>=': [[from]],
    '<': [[before]],
    '<=': [[upTo]],
    '>': [[after]],
    '!=': [[before, after]],
  };
  return bySign[sign] ?? equal;
}
