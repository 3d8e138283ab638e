import type { Marker } from '../../metadata/markers.js';

const PLATFORMS: Readonly<Record<string, string>> = {
  Windows: 'win32',
  Linux: 'linux',
  Darwin: 'darwin',
  Emscripten: 'emscripten',
  Android: 'android',
  AIX: 'aix',
  Cygwin: 'cygwin',
  wasi: 'wasi',
};

function comparison(variable: string, operator: string, text: string): Marker {
  return { left: { variable }, operator, right: { text } };
}

const TURNED: Readonly<Record<string, string>> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=' };

/** uv writes a bound without its trailing zeros. */
function bound(operator: string, release: readonly number[]): Marker {
  return comparison('python_full_version', operator, release.join('.').replace(/(\.0)+$/, ''));
}

/** All the releases from `first` on that start with `series`. */
function within(first: readonly number[], series: readonly number[]): Marker {
  const [major = 0, minor] = series;
  if (minor !== undefined && !first[2]) return comparison('python_full_version', '==', `${major}.${minor}.*`);
  const end = minor === undefined ? [major + 1] : [major, minor + 1];
  return { joiner: 'and', parts: [bound('>=', first), bound('<', end)] };
}

function respelledVersion(variable: string, operator: string, text: string): Marker | undefined {
  const [, numbers, wildcard] = /^(\d{1,3}(?:\.\d{1,3}){0,2})(\.\*)?$/.exec(text) ?? [];
  if (!numbers) return undefined;
  const release = numbers.split('.').map(Number);
  const [major = 0, minor = 0, micro] = release;
  const isFull = variable === 'python_full_version';
  if (micro && !isFull) return undefined;
  if (wildcard) return operator === '==' && release.length < 3 ? within(release, release) : undefined;
  if (operator === '~=') return release.length > 1 ? within(release, release.slice(0, -1)) : undefined;
  if (operator === '<' || operator === '>=' || (isFull && operator in TURNED))
    return bound(operator, release);
  if (isFull) return undefined;
  if (operator in TURNED) return bound(operator === '>' ? '>=' : '<', [major, minor + 1]);
  return /^[=!]=$/.test(operator)
    ? comparison('python_full_version', operator, `${major}.${minor}.*`)
    : undefined;
}

/** Python's version comes first, from its lower bound, and the extra last. */
function placeOf(marker: Marker): string {
  if ('joiner' in marker) return '2';
  const { left, operator, right } = marker;
  const variable = 'variable' in left ? left.variable : '';
  if (variable === 'python_full_version') return operator[0] === '>' ? '0' : '1';
  return variable === 'extra' ? '4' : `3${variable} ${'text' in right ? right.text : ''}`;
}

/** The marker in the variables and the order that uv writes. uv also simplifies it, to the same meaning. */
export function respelled(marker: Marker): Marker {
  if ('joiner' in marker) {
    const parts = marker.parts
      .map(respelled)
      .flatMap((part) => ('joiner' in part && part.joiner === marker.joiner ? part.parts : part));
    return {
      joiner: marker.joiner,
      parts: parts.sort((a, b) => Number(placeOf(a) > placeOf(b)) - Number(placeOf(a) < placeOf(b))),
    };
  }
  const { left, operator, right } = marker;
  if ('text' in left && 'variable' in right && /^([<>]=?|[=!]=)$/.test(operator))
    return respelled({ left: right, operator: TURNED[operator] ?? operator, right: left });
  if (!('variable' in left && 'text' in right)) return marker;
  if (/^python(_full)?_version$/.test(left.variable))
    return respelledVersion(left.variable, operator, right.text) ?? marker;
  const isPlatform =
    left.variable === 'platform_system' && /^[=!]=$/.test(operator) && Object.hasOwn(PLATFORMS, right.text);
  return isPlatform ? comparison('sys_platform', operator, PLATFORMS[right.text] as string) : marker;
}
