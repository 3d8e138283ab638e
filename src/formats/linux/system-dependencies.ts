import type { ElfFile } from '../../compile/elf.js';
import { EXECUTABLE_MODE, type FileEntry } from '../../files/file-set.js';
import { nameOf } from '../../files/paths.js';
import type { Dependency } from './package.js';
import type { LinuxRules } from './rules.js';

/** The programs of `#!` lines that distributions have a package for. */
export const INTERPRETERS = [
  'python3',
  'node',
  'nodejs',
  'perl',
  'ruby',
  'php',
  'zsh',
  'fish',
  'gawk',
  'tclsh',
];

/** What `binaries` load from the system. `shipped` are the names of the files beside them in the package. */
export function libraryDependencies(
  rules: LinuxRules,
  binaries: readonly ElfFile[],
  shipped: ReadonlySet<string>,
): Dependency[] {
  const own = new Set([...shipped, ...binaries.map(({ soname }) => soname)]);
  const needs = binaries
    // A package often carries musl, Android or BSD builds beside the glibc one, and loads only the one that fits.
    .filter((elf) => !elf.libraries.some((soname) => /^libc\.(?!so\.6$)/.test(soname)))
    .flatMap((elf) =>
      [...new Set([...elf.versions.keys(), ...elf.libraries])].map((path) => ({
        is64Bit: elf.is64Bit,
        soname: nameOf(path),
        versions: elf.versions.get(path) ?? [],
      })),
    )
    .filter(({ soname }) => !own.has(soname));
  return needs.flatMap((need) =>
    rules
      .libraryRelations(need, needs)
      .map((relation): Dependency => ({ key: need.soname, anyOf: [relation] })),
  );
}

/** The name of the program that a script's `#!` line starts, looking through `env`. */
export function interpreterOf(script: Buffer): string | undefined {
  const line = /^#!(.*)/.exec(script.toString('utf8', 0, 256))?.[1];
  const words = line?.trim().split(/\s+/) ?? [];
  return words.map(nameOf).find((word) => word !== 'env' && !/^-|=/.test(word));
}

/** The interpreters that the package's commands start. */
export function interpreterDependencies(rules: LinuxRules, commands: Iterable<FileEntry>): Dependency[] {
  return [...commands].flatMap(({ content, mode }): Dependency[] => {
    const [head] = mode === EXECUTABLE_MODE ? content.chunks() : [];
    const program = (head && interpreterOf(head)) ?? '';
    const name = rules.interpreterPackage(program);
    return name ? [{ key: program.replace(/^(python|node)(3|js)$/, '$1'), anyOf: [{ name }] }] : [];
  });
}
