import type { ElfFile } from '../../compile/elf.js';

export interface Architecture {
  deb: string;
  rpm: string;
  /** Debian's multiarch folder. */
  triplet: string;
  /** ELF's number for the processor. */
  machine: number;
  is64Bit: boolean;
  isBigEndian?: boolean;
  /** What `uname -m` and Node also call it. */
  aliases?: readonly string[];
}

export const ARCHITECTURES: readonly Architecture[] = [
  { deb: 'amd64', rpm: 'x86_64', triplet: 'x86_64-linux-gnu', machine: 62, is64Bit: true, aliases: ['x64'] },
  { deb: 'arm64', rpm: 'aarch64', triplet: 'aarch64-linux-gnu', machine: 183, is64Bit: true },
  {
    deb: 'i386',
    rpm: 'i686',
    triplet: 'i386-linux-gnu',
    machine: 3,
    is64Bit: false,
    aliases: ['i486', 'i586', 'ia32'],
  },
  {
    deb: 'armhf',
    rpm: 'armv7hl',
    triplet: 'arm-linux-gnueabihf',
    machine: 40,
    is64Bit: false,
    aliases: ['arm', 'armv7l', 'armv6l', 'armv6hl'],
  },
  { deb: 'armel', rpm: 'armv5tel', triplet: 'arm-linux-gnueabi', machine: 40, is64Bit: false },
  { deb: 'ppc64el', rpm: 'ppc64le', triplet: 'powerpc64le-linux-gnu', machine: 21, is64Bit: true },
  {
    deb: 'ppc64',
    rpm: 'ppc64',
    triplet: 'powerpc64-linux-gnu',
    machine: 21,
    is64Bit: true,
    isBigEndian: true,
  },
  { deb: 's390x', rpm: 's390x', triplet: 's390x-linux-gnu', machine: 22, is64Bit: true, isBigEndian: true },
  { deb: 'riscv64', rpm: 'riscv64', triplet: 'riscv64-linux-gnu', machine: 243, is64Bit: true },
  { deb: 'mips64el', rpm: 'mips64el', triplet: 'mips64el-linux-gnuabi64', machine: 8, is64Bit: true },
  { deb: 'loong64', rpm: 'loongarch64', triplet: 'loongarch64-linux-gnu', machine: 258, is64Bit: true },
];

export function architectureNamed(name: string): Architecture | undefined {
  const found = ARCHITECTURES.find(({ deb, rpm, aliases = [] }) => [deb, rpm, ...aliases].includes(name));
  // rpm tells apart processors that Debian treats as one.
  return found && /^(i[3-5]86|armv[67]h?l)$/.test(name) ? { ...found, rpm: name } : found;
}

export function runsOn(elf: ElfFile, { machine, is64Bit, isBigEndian = false }: Architecture): boolean {
  return elf.machine === machine && elf.is64Bit === is64Bit && elf.isBigEndian === isBigEndian;
}
