import { EXECUTABLE_MODE, type FileEntry } from '../../files/file-set.js';
import { nameOf } from '../../files/paths.js';
import type { ElfFile } from './elf.js';
import type { Dependency, PackageFormat, Relation } from './package.js';

/** The libraries whose Debian package is not named after their soname. */
const DEBIAN_LIBRARIES: readonly [RegExp, string][] = [
  [/^(lib(c|m|mvec|dl|rt|pthread|util|resolv|anl)\.so|ld(-linux|64))/, 'libc6'],
  [/^libgcc_s\.so\.(\d+)/, 'libgcc-s$1'],
  [/^libz\.so\.1/, 'zlib1g'],
  [/^libcrypto\.so\.(.+)/, 'libssl$1'],
  [/^lib(glib|gobject|gio|gmodule|gthread)-2\.0\.so\.0/, 'libglib2.0-0'],
  [/^libjpeg\.so\.62/, 'libjpeg62-turbo'],
  [/^libmagic\.so\.1/, 'libmagic1'],
  [/^libpam\.so\.0/, 'libpam0g'],
  [/^libpcap\.so/, 'libpcap0.8'],
  [/^libxml2\.so\.2/, 'libxml2'],
  [/^libe?xslt\.so/, 'libxslt1.1'],
  [/^libpython(3\.\d+)\.so/, 'libpython$1'],
];

/** Each interpreter's Debian package. An RPM names the program's path, which every distribution resolves. */
const DEBIAN_INTERPRETERS = new Map([
  ['python3', 'python3'],
  ['node', 'nodejs'],
  ['nodejs', 'nodejs'],
  ['perl', 'perl'],
  ['ruby', 'ruby'],
  ['php', 'php-cli'],
  ['zsh', 'zsh'],
  ['fish', 'fish'],
  ['gawk', 'gawk'],
  ['tclsh', 'tcl'],
]);

function debianLibrary(soname: string): string {
  for (const [pattern, name] of DEBIAN_LIBRARIES) {
    const match = pattern.exec(soname);
    if (match) return match[0].replace(pattern, name);
  }
  const name = soname.replace(/(\d)\.so\./, '$1-').replace(/\.so(\.|$)/, '');
  return name.toLowerCase().replace(/[^a-z0-9+.-]/g, '-');
}

function debianRelation(soname: string, versions: readonly string[]): Relation {
  const name = debianLibrary(soname);
  const newest = versions
    .flatMap((version) => /^GLIBC_([\d.]+)$/.exec(version)?.[1] ?? [])
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .at(-1);
  return name === 'libc6' && newest
    ? { name, bound: { operator: '>=', version: { text: newest } } }
    : { name };
}

/** What `binaries` load from the system. `shipped` are the names of the files beside them in the package. */
export function libraryDependencies(
  format: PackageFormat,
  binaries: readonly ElfFile[],
  shipped: ReadonlySet<string>,
): Dependency[] {
  const own = new Set([...shipped, ...binaries.map(({ soname }) => soname)]);
  const needs = binaries
    // A package often carries musl, Android or BSD builds beside the glibc one, and loads only the one that fits.
    .filter((elf) => ![...elf.needs.keys()].some((soname) => /^libc\.(?!so\.6$)/.test(soname)))
    .flatMap((elf) => [...elf.needs].map(([path, versions]) => ({ elf, soname: nameOf(path), versions })))
    .filter(({ soname }) => !own.has(soname));
  return needs.flatMap(({ elf, soname, versions }): Dependency[] => {
    if (format === 'deb') {
      const siblings = needs.filter((other) => debianLibrary(other.soname) === debianLibrary(soname));
      const asked = siblings.flatMap((other) => other.versions);
      return [{ key: soname, anyOf: [debianRelation(soname, asked)] }];
    }
    return ['', ...versions].map((version) => {
      const suffix = elf.is64Bit ? `(${version})(64bit)` : version && `(${version})`;
      return { key: soname, anyOf: [{ name: soname + suffix }] };
    });
  });
}

/** The name of the program that a script's `#!` line starts, looking through `env`. */
export function interpreterOf(script: Buffer): string | undefined {
  const line = /^#!(.*)/.exec(script.toString('utf8', 0, 256))?.[1];
  const words = line?.trim().split(/\s+/) ?? [];
  return words.map(nameOf).find((word) => word !== 'env' && !/^-|=/.test(word));
}

/** The interpreters that the package's commands start. */
export function interpreterDependencies(format: PackageFormat, commands: Iterable<FileEntry>): Dependency[] {
  return [...commands].flatMap(({ content, mode }): Dependency[] => {
    const [head] = mode === EXECUTABLE_MODE ? content.chunks() : [];
    const program = (head && interpreterOf(head)) ?? '';
    const debian = DEBIAN_INTERPRETERS.get(program);
    // Every Debian system has bash.
    const name = format === 'deb' ? debian : (debian || program === 'bash') && `/usr/bin/${program}`;
    return name ? [{ key: program.replace(/^(python|node)(3|js)$/, '$1'), anyOf: [{ name }] }] : [];
  });
}
