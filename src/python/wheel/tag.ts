import type { Interpreter } from '../interpreter.js';

export interface WheelTag {
  python: string;
  abi: string;
  platform: string;
}

export function platformTag(platform: string): string {
  return platform.toLowerCase().replace(/[^a-z0-9]/g, '_');
}

/** The tag of code compiled for this interpreter. */
export function interpreterTag({ version, abiFlags, platform, markers }: Interpreter): WheelTag {
  const digits = version.replace('.', '');
  const isPyPy = markers.implementation_name === 'pypy';
  const pypyVersion = markers.implementation_version?.split('.').slice(0, 2).join('');
  return {
    python: `${isPyPy ? 'pp' : 'cp'}${digits}`,
    abi: isPyPy ? `pypy${digits}_pp${pypyVersion}` : `cp${digits}${abiFlags}`,
    platform: platformTag(platform),
  };
}

export function formatTag({ python, abi, platform }: WheelTag): string {
  return `${python}-${abi}-${platform}`;
}
