import type { BuildOptions } from 'esbuild';
import minVersion from 'semver/ranges/min-version.js';
import validRange from 'semver/ranges/valid.js';

/** The newest edition of the language that a Node older than each release runs. */
const EDITIONS_BEFORE: [node: number, year: number][] = [
  [8, 2015],
  [10, 2017],
  [12, 2018],
  [14, 2019],
  [16, 2020],
  [18, 2021],
];
/** tsc leaves these as they are, whatever the target. */
const NEVER_LOWERED = [
  'dynamic-import',
  'import-meta',
  'import-attributes',
  'top-level-await',
  'arbitrary-module-namespace-names',
  'bigint',
  'hashbang',
];

function editionOf(target: unknown, nodeRange: unknown): number | undefined {
  // esbuild goes no lower than ES2015.
  const asked = Math.max(Number(/^es(\d+)$/i.exec(String(target))?.[1] ?? Infinity), 2015);
  const oldest = typeof nodeRange === 'string' && validRange(nodeRange) ? minVersion(nodeRange)?.major : 0;
  const runs = oldest ? EDITIONS_BEFORE.find(([node]) => oldest < node)?.[1] : undefined;
  const edition = Math.min(asked, runs ?? Infinity);
  return edition < 2022 ? edition : undefined;
}

/** esbuild's options for the older of tsconfig's `target` and `engines.node`, if that is before ES2022. */
export function loweringFor(target: unknown, nodeRange: unknown): BuildOptions | undefined {
  const edition = editionOf(target, nodeRange);
  if (edition === undefined) return undefined;
  return { target: `es${edition}`, supported: Object.fromEntries(NEVER_LOWERED.map((name) => [name, true])) };
}

/** esbuild renames a class `A` to `_A` when it moves members out of it, which would change `A.name`. */
export function withClassNames(lowered: string, original: string): string {
  const names = new Set([...original.matchAll(/\bclass ([\w$]+)/g)].map(([, name]) => name));
  return lowered.replace(/(?<![\w$])(_([\w$]+)) = class \1(?= )/g, (all, alias: string, rest: string) => {
    const name = [rest, rest.replace(/\d$/, '')].find((candidate) => names.has(candidate));
    return name && !names.has(alias) ? `${alias} = class ${name}` : all;
  });
}
