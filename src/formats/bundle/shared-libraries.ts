import { realpathSync } from 'node:fs';
import { posix } from 'node:path';
import { type ElfFile, readElf } from '../../compile/elf.js';
import { Content } from '../../files/content.js';
import { FILE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { leadsOutside, nameOf, parentOf } from '../../files/paths.js';
import type { Environment } from '../../host/process.js';
import type { Reporter } from '../../project/reporter.js';
import { someOf } from '../../project/words.js';
import { relativePath } from '../../target/layout.js';
import { findLibrary, loaderFolders, ORIGIN, ownFolders } from './library-search.js';
import { withSearchPath } from './search-path.js';

/** Where the libraries go, from the top of the bundle. */
const FOLDER = '.libs';

const LIBC = /^libc\.(so|musl)/;
/** The parts of the C library, which must be of one build with the machine's loader. */
export const C_LIBRARY =
  /^(ld(64)?[-.]|libc\.musl|libnsl\.so\.1$|lib(c|m|mvec|dl|rt|pthread|util|resolv|anl|BrokenLocale|thread_db|nss_\w+)\.so)/;
/** These must fit the machine's hardware and kernel. */
const DRIVER = /^lib(E?GL|GLX|GLESv\w+|GLdispatch|OpenGL|glapi|gbm|drm\w*|vulkan|cuda|nvidia-[\w-]+)\.so/;

export interface LibraryRequest {
  /** The interpreter. If it is not among the files, what it needs stays the system's. */
  runtime: FileEntry;
  /** The runtime's own library folders, which are searched before the system's. */
  folders?: readonly string[];
  /** Other libraries that every machine is taken to have. */
  provided?: RegExp;
  env: Environment;
  report: Pick<Reporter, 'warn'>;
}

export interface WithLibraries {
  files: FileSet;
  /** The names of the libraries that were added. */
  bundled: string[];
  /** Where they are on this machine. */
  sources: string[];
  /** What the runtime still needs of the system in order to start, and what only some modules need. */
  systemLibraries: { start: string[]; modules: string[] };
}

/** A package may hold builds for other processors and C libraries, which are never loaded. */
function fits(elf: ElfFile, runtime: ElfFile): boolean {
  const [own, wanted] = [elf, runtime].map(({ libraries }) => libraries.find((name) => LIBC.test(name)));
  return elf.machine === runtime.machine && elf.is64Bit === runtime.is64Bit && (!own || own === wanted);
}

/** Gathers the libraries that some files load, and those that these load in turn. */
class LibraryCollector {
  readonly files: FileSet;
  readonly bundled: string[] = [];
  readonly sources: string[] = [];
  /** Each library that could not be bundled, with a file that needs it. */
  readonly missing = new Map<string, string>();
  private readonly visited = new Set<string>();
  private readonly folders: string[];
  private readonly heldNames: Set<string>;
  private readonly pathsBySource = new Map<string, string>();

  constructor(
    files: FileSet,
    private readonly compiled: ReadonlyMap<FileEntry, ElfFile>,
    request: LibraryRequest,
    private readonly isProvided: (name: string) => boolean,
  ) {
    this.files = new FileSet(files);
    this.folders = loaderFolders(request.env.LD_LIBRARY_PATH, request.folders ?? []);
    this.heldNames = new Set([...compiled].flatMap(([{ path }, { soname }]) => [nameOf(path), soname ?? '']));
    for (const { path, content } of compiled.keys())
      if (content.source) this.pathsBySource.set(`${nameOf(path)}\0${realpathSync(content.source)}`, path);
  }

  /** Adds to `system` what is left to the system. The files that load this one name the `inherited` folders. */
  visit(entry: FileEntry, system: Set<string>, inherited: readonly string[] = []): void {
    if (this.visited.has(entry.path)) return;
    this.visited.add(entry.path);
    const elf = this.compiled.get(entry) ?? readElf(entry);
    if (!elf) return;
    const folder = parentOf(entry.path);
    // An absolute folder is the build machine's; on another, anyone may have made it.
    const relative = elf.searchPath.filter((place) => ORIGIN.test(place));
    const inBundle = (place: string): string => posix.join(folder || '.', place.replace(ORIGIN, '.'));
    const added = new Map<string, string>();
    const leave = (name: string): void => {
      system.add(name);
      if (!this.isProvided(name)) this.missing.set(name, entry.path);
    };
    for (const name of elf.libraries) {
      if (this.isProvided(name)) {
        leave(name);
        continue;
      }
      const reached = (ORIGIN.test(name) ? [name] : relative.map((place) => `${place}/${name}`)).map(
        inBundle,
      );
      const path =
        reached.find((place) => this.files.has(place)) ??
        this.add(name, elf, entry, inherited, ORIGIN.test(name) ? inBundle(name) : undefined);
      if (path === undefined) {
        // Otherwise its package loads it first, by its path.
        if (!this.heldNames.has(name)) leave(name);
        continue;
      }
      if (!reached.includes(path)) added.set(name, `$ORIGIN/${relativePath(folder, parentOf(path))}`);
      this.visit(this.files.get(path) as FileEntry, system, [
        ...ownFolders(elf, entry.content.source),
        ...inherited,
      ]);
    }
    if (added.size === 0) return;
    // Reversed, so that a numbered folder comes before the one that holds its namesakes.
    const folders = new Set([...relative, ...[...added.values()].sort().reverse()]);
    const bytes = withSearchPath(entry.content.bytes(), elf, [...folders]);
    if (bytes) this.files.add({ ...entry, content: Content.of(bytes) });
    else for (const name of added.keys()) leave(name);
  }

  /** The library's path in the bundle. A name that is a path itself gives a `fixedPlace`. */
  private add(
    name: string,
    elf: ElfFile,
    user: FileEntry,
    inherited: readonly string[],
    fixedPlace?: string,
  ): string | undefined {
    if (fixedPlace ? leadsOutside(fixedPlace) : name.includes('/')) return undefined;
    const sibling = posix.join(parentOf(user.path), name);
    if (this.files.has(sibling)) return sibling;
    const source = findLibrary(name, elf, user.content.source, [...inherited, ...this.folders]);
    let place = fixedPlace ?? `${FOLDER}/${name}`;
    if (!source) return this.files.has(place) ? place : undefined;
    const held = this.pathsBySource.get(`${name}\0${source}`);
    if (held && !fixedPlace) return held;
    // Another library of that name may lack what this user needs.
    for (let number = 2; this.files.has(place); number++) place = `${FOLDER}/${number}/${name}`;
    this.pathsBySource.set(`${name}\0${source}`, place);
    this.files.add({ path: place, content: Content.file(source), mode: FILE_MODE });
    this.bundled.push(nameOf(name));
    this.sources.push(source);
    return place;
  }
}

/**
 * Adds the shared libraries that Linux programs, extensions and addons among `files` need, but for the C library.
 * Each file finds them by a path relative to itself, so no variable passes them on to a child process.
 */
export function withLibraries(files: FileSet, request: LibraryRequest): WithLibraries {
  const runtime = readElf(request.runtime);
  if (!runtime) return { files, bundled: [], sources: [], systemLibraries: { start: [], modules: [] } };
  const compiled = new Map<FileEntry, ElfFile>();
  for (const entry of files) {
    const elf = entry === request.runtime ? runtime : readElf(entry);
    if (elf && fits(elf, runtime)) compiled.set(entry, elf);
  }
  const isBundled = compiled.has(request.runtime);
  const start = new Set(isBundled ? [] : runtime.libraries);
  const isProvided = (name: string): boolean =>
    C_LIBRARY.test(name) ||
    DRIVER.test(name) ||
    request.provided?.test(name) ||
    (!isBundled && start.has(name));
  const collector = new LibraryCollector(files, compiled, request, isProvided);
  if (isBundled) collector.visit(request.runtime, start);
  const modules = new Set<string>();
  for (const entry of compiled.keys()) collector.visit(entry, modules);
  if (collector.missing.size > 0) {
    const names = someOf([...collector.missing].map(([name, user]) => `${name} (for ${user})`));
    request.report.warn(
      `the user's machine must have these libraries, which could not be bundled: ${names}. Install them here, or name their folder in LD_LIBRARY_PATH`,
    );
  }
  return {
    files: collector.files,
    bundled: collector.bundled,
    sources: collector.sources,
    systemLibraries: {
      start: [...start].sort(),
      modules: [...modules].filter((name) => !start.has(name)).sort(),
    },
  };
}
