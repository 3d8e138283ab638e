import { machine } from 'node:os';

/** This machine as distutils names it: `linux-x86_64`, `win-amd64`. It needs no interpreter. */
export function platformName(): string {
  if (process.platform === 'win32')
    return { x64: 'win-amd64', arm64: 'win-arm64' }[process.arch as string] ?? 'win32';
  return `${process.platform === 'darwin' ? 'macosx' : process.platform}-${machine()}`;
}
