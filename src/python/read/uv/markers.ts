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

function respelledVersion(operator: string, text: string): Marker | undefined {
  const [, major, minor] = /^(\d+)\.(\d{1,3})$/.exec(text) ?? [];
  const next = `${major}.${Number(minor) + 1}`;
  const forms: Readonly<Record<string, [string, string]>> = {
    '<': ['<', text],
    '>=': ['>=', text],
    '<=': ['<', next],
    '>': ['>=', next],
    '==': ['==', `${text}.*`],
    '!=': ['!=', `${text}.*`],
  };
  const form = major === undefined ? undefined : forms[operator];
  return form && comparison('python_full_version', ...form);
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
      .flatMap((part) => ('joiner' in part && part.joiner === marker.joiner ? part.parts : part))
      .map(respelled);
    return {
      joiner: marker.joiner,
      parts: parts.sort((a, b) => Number(placeOf(a) > placeOf(b)) - Number(placeOf(a) < placeOf(b))),
    };
  }
  const { left, operator, right } = marker;
  if (!('variable' in left && 'text' in right)) return marker;
  if (left.variable === 'python_version') return respelledVersion(operator, right.text) ?? marker;
  if (left.variable === 'python_full_version' && /^[<>]/.test(operator))
    return comparison(left.variable, operator, right.text.replace(/^(\d+\.\d+)\.0$/, '$1'));
  const isPlatform =
    left.variable === 'platform_system' && /^[=!]=$/.test(operator) && Object.hasOwn(PLATFORMS, right.text);
  return isPlatform ? comparison('sys_platform', operator, PLATFORMS[right.text] as string) : marker;
}
