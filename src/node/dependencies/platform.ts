import type { JsonObject } from '../../project/project.js';

/** A platform in npm's words. */
export interface NpmPlatform {
  os: string;
  cpu: string;
  /** As distutils names it, if it is not this machine. */
  other?: string;
}

const NPM_NAMES: Record<string, string> = {
  win: 'win32',
  macosx: 'darwin',
  amd64: 'x64',
  x86_64: 'x64',
  aarch64: 'arm64',
  i686: 'ia32',
  armv7l: 'arm',
  ppc64le: 'ppc64',
};

export const THIS_PLATFORM: NpmPlatform = { os: process.platform, cpu: process.arch };

export function npmPlatform(platform: string): NpmPlatform {
  const [system = '', ...rest] = platform.split('-');
  const [os = '', cpu = ''] = [system, rest.at(-1) ?? 'i686'].map((name) => NPM_NAMES[name] ?? name);
  return os === process.platform && cpu === process.arch ? THIS_PLATFORM : { os, cpu, other: platform };
}

/** npm's rule for `os` and `cpu`: a list of what is allowed, or with `!` of what is not. */
export function allows(rule: unknown, value: string): boolean {
  const names = [rule ?? []].flat().map(String);
  if (names.includes(`!${value}`)) return false;
  return names.includes(value) || names.includes('any') || names.every((name) => name[0] === '!');
}

export function suits(json: JsonObject, { os, cpu }: NpmPlatform): boolean {
  return allows(json.os, os) && allows(json.cpu, cpu);
}

/** Whether a name such as `@esbuild/linux-x64` says that the package is this platform's binary. */
export function isBinaryFor(name: string, { os, cpu }: NpmPlatform): boolean {
  const words = name.replace('windows', 'win32').split(/[/_-]/);
  return words.includes(os) && words.includes(cpu);
}
