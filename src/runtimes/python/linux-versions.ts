import type { Operator, PackageFormat, PackageVersion, Relation } from '../../installers/linux/package.js';
import { normalVersion } from './names.js';

type Bound = NonNullable<Relation['bound']>;

const NORMAL_VERSION = /^(?:(\d+)!)?([\d.]*\d)((?:a|b|rc)\d+)?(?:\.(post\d+))?(?:\.(dev\d+))?(?:\+(.+))?$/;

/** A development release of the final version gets two tildes, to sort before its alphas. */
export function packageVersion(version: string): PackageVersion {
  const [, epoch, release = version, pre, post, dev, local] =
    NORMAL_VERSION.exec(normalVersion(version) ?? '') ?? [];
  const parts = [
    release,
    pre && `~${pre}`,
    post && `+${post}`,
    dev && `${pre || post ? '~' : '~~'}${dev}`,
    // The word keeps any label before `+post`.
    local && `+local.${local}`,
  ];
  return { epoch: epoch ? Number(epoch) : undefined, text: parts.join('') };
}

/** RPM distributions drop trailing zeros from what they provide, since rpm holds 2 to be older than 2.0. */
export function withoutTrailingZeros(version: PackageVersion): PackageVersion {
  return { ...version, text: version.text.replace(/^[\d.]+/, (release) => release.replace(/(\.0)+$/, '')) };
}

function releaseNumbers({ text }: PackageVersion): number[] {
  return (/^[\d.]+/.exec(text)?.[0] ?? '0').split('.').map(Number);
}

/** The first version after the series that starts with `numbers`. */
function nextSeries(version: PackageVersion, numbers: readonly number[]): PackageVersion {
  return { ...version, text: [...numbers.slice(0, -1), (numbers.at(-1) ?? 0) + 1].join('.') };
}

/** Later than every Debian revision and repack of `version`, such as 1.0-2 and 1.0+dfsg-1, and before its successor. */
function justAfter(version: PackageVersion): PackageVersion {
  const isFinal = /^[\d.]+$/.test(version.text);
  const padding = isFinal ? '.0'.repeat(Math.max(3 - releaseNumbers(version).length, 0)) : '';
  return { ...version, text: `${version.text}${padding}.1~` };
}

/** A clause such as `~=1.4` as conditions that must all hold; any one bound meets a condition. */
export function boundsOf(format: PackageFormat, clause: string): Bound[][] {
  const [, sign = '', text = '', wildcard] = /^([<>=!~]+)(.*?)(\.\*)?$/.exec(clause) ?? [];
  if (!normalVersion(text)) return [];
  const version = packageVersion(text);
  const bound = (operator: Operator, limit: PackageVersion): Bound => ({
    operator,
    version: format === 'rpm' ? withoutTrailingZeros(limit) : limit,
  });
  const [from, before] = [bound('>=', version), bound('<', version)];
  const numbers = releaseNumbers(version);
  if (sign === '~=') return [[from], [bound('<', nextSeries(version, numbers.slice(0, -1)))]];
  // dpkg compares the revision too, so there a version is a small range.
  const end = wildcard ? nextSeries(version, numbers) : format === 'deb' ? justAfter(version) : undefined;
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
