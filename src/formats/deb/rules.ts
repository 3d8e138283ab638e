import type { Relation } from '../linux/package.js';
import type { LibraryNeed, LinuxRules } from '../linux/rules.js';
import { INTERPRETERS } from '../linux/system-dependencies.js';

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

/** The interpreters whose package has another name. Every Debian system has bash. */
const DEBIAN_INTERPRETERS: Readonly<Record<string, string>> = {
  node: 'nodejs',
  php: 'php-cli',
  tclsh: 'tcl',
};

function debianLibrary(soname: string): string {
  for (const [pattern, name] of DEBIAN_LIBRARIES) {
    const match = pattern.exec(soname);
    if (match) return match[0].replace(pattern, name);
  }
  const name = soname.replace(/(\d)\.so\./, '$1-').replace(/\.so(\.|$)/, '');
  return name.toLowerCase().replace(/[^a-z0-9+.-]/g, '-');
}

function debianRelation({ soname }: LibraryNeed, all: readonly LibraryNeed[]): Relation {
  const name = debianLibrary(soname);
  const newest = all
    .flatMap((other) => (debianLibrary(other.soname) === name ? other.versions : []))
    .flatMap((version) => /^GLIBC_([\d.]+)$/.exec(version)?.[1] ?? [])
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
    .at(-1);
  return name === 'libc6' && newest
    ? { name, bound: { operator: '>=', version: { text: newest } } }
    : { name };
}

export const DEB_RULES: LinuxRules = {
  name: 'deb',
  release: /^[A-Za-z0-9][A-Za-z0-9.+~]*$/,
  unfitName: /\n/,
  architectureName: ({ deb }) => deb,
  interpreterPackage: (program) =>
    INTERPRETERS.includes(program) ? (DEBIAN_INTERPRETERS[program] ?? program) : undefined,
  libraryRelations: (need, all) => [debianRelation(need, all)],
};
