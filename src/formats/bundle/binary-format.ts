import { elfHeader } from '../../compile/elf.js';
import type { Content } from '../../files/content.js';
import type { FileSet } from '../../files/file-set.js';
import { statOf } from '../../files/source-tree.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';

const ELF_MACHINES: Record<number, string> = {
  3: 'i686',
  21: 'ppc64le',
  22: 's390x',
  40: 'armv7l',
  62: 'x86_64',
  183: 'aarch64',
  243: 'riscv64',
};
const PE_PLATFORMS: Record<number, string> = { 332: 'win32', 34404: 'win-amd64', 43620: 'win-arm64' };
const MACH_MACHINES: Record<number, string> = { 16777223: 'x86_64', 16777228: 'arm64' };
const UNIVERSAL = 'macosx-universal2';

const EXTENSION_FILE = /\.(node|pyd|so)$/;

export function isWindows(platform: string): boolean {
  return platform.startsWith('win');
}

/** The platform that a program or library was compiled for, as `platformName` spells it. */
export function compiledPlatform(content: Content): string | undefined {
  const [head] = content.chunks();
  if (!head || head.length < 64) return undefined;
  const elf = elfHeader(head);
  if (elf) return `linux-${ELF_MACHINES[elf.machine] ?? elf.machine}`;
  if (head.readUInt32LE(0) === 0xfeedfacf) return `macosx-${MACH_MACHINES[head.readUInt32LE(4)] ?? 'other'}`;
  if (head.readUInt32BE(0) === 0xcafebabe) return UNIVERSAL;
  const at = head.readUInt32LE(0x3c);
  const isPortable =
    head.toString('latin1', 0, 2) === 'MZ' && /^PE\0\0..$/s.test(head.toString('latin1', at, at + 6));
  return isPortable ? (PE_PLATFORMS[head.readUInt16LE(at + 4)] ?? 'win-other') : undefined;
}

function runsOn(compiledFor: string, platform: string): boolean {
  const pair = [compiledFor, platform];
  return compiledFor === platform || (pair.includes(UNIVERSAL) && pair.every((name) => /^macosx/.test(name)));
}

/** An npm package may hold an addon for each platform; anywhere else, every extension must fit. */
function groupOf(path: string): string {
  const prebuilt = /^(.*node_modules\/(?:@[^/]+\/)?[^/]+)\/.*\.node$/.exec(path)?.[1];
  return prebuilt ?? (path.endsWith('.node') ? '' : path);
}

/** Refuses extensions and addons that could not be loaded on `platform`. */
export function refuseOtherPlatforms(files: FileSet, platform: string): void {
  const compiled = [...files.filter(({ path }) => EXTENSION_FILE.test(path))].flatMap(({ path, content }) => {
    // A dry run plans with compiler output that is never made.
    const compiledFor = content.source && !statOf(content.source) ? undefined : compiledPlatform(content);
    return compiledFor ? [{ path, compiledFor }] : [];
  });
  const served = new Set(
    compiled.filter(({ compiledFor }) => runsOn(compiledFor, platform)).map(({ path }) => groupOf(path)),
  );
  const others = compiled.filter(({ path }) => !served.has(groupOf(path)));
  if (others.length === 0) return;
  const names = someOf(others.map(({ path, compiledFor }) => `${path} (${compiledFor})`));
  throw new PkgsetupError('foreign-code', `compiled for another platform than ${platform}: ${names}`, {
    hint: `Build on ${platform}, with the dependencies installed there.`,
  });
}
