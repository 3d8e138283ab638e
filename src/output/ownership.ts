import { basename, dirname, extname, join, relative, sep } from 'node:path';
import { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { statOf } from '../files/listings.js';
import { isOwnExecutable } from '../files/own-executable.js';
import { packageFolder } from '../files/package-data.js';
import { isInside, nameOf } from '../files/paths.js';
import { BINARY } from '../project/extension.js';
import type { Project } from '../project/project.js';
import { IN_PLACE, TEMPORARY, type Written } from './ledger.js';
import { isComplete, isCopyOf, proves } from './proof.js';

export type SourceLayout = Pick<Project, 'packages' | 'modules' | 'packageDir' | 'scripts'>;

/** `unproven`: an old ledger or a killed build lists the path, and nothing tells whose the content is. */
export type Verdict = 'ours' | 'unproven' | 'theirs';

/** How objects and binaries, depfiles, the fingerprints and compile_commands.json start. */
const COMPILER_OUTPUT =
  /\0|^$|^!<arch>\n|^.+\.(o|c|cpp): |^\{\s*"version": \d+,\s*"outputs"|^\[\s*\{\s*"directory"/;

function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder + sep);
}

function isCompilerOutput(content: Content): boolean {
  const [start] = content.chunks();
  return COMPILER_OUTPUT.test(start?.toString('latin1', 0, 4096) ?? '');
}

function afterFirstLine(content: Content): Buffer {
  const bytes = content.bytes();
  return bytes.subarray(bytes.indexOf('\n') + 1);
}

/** Tells whether a file that the ledger in `base` lists is still the one that we wrote. */
export class Ownership {
  private readonly isOwnFolder: boolean;
  private knownPlaces?: string[];

  constructor(
    private readonly root: string,
    private readonly base: string,
    private readonly layout: () => SourceLayout | undefined,
  ) {
    this.isOwnFolder = !isInside(base, root);
  }

  /** Whether `path` is in the build folder, and that is not the project's folder itself. */
  isInBuildFolder(path: string): boolean {
    return this.isOwnFolder && isWithin(this.base, path);
  }

  verdictOn(present: FileEntry, written: Written): Verdict {
    if (basename(present.path).startsWith('.pkgsetup-')) return 'ours';
    if (this.hasBecomeSource(present.path, written)) return 'theirs';
    if (proves(written.proof, present)) return 'ours';
    if (isComplete(written.proof)) return 'theirs';
    return present.link === undefined && this.speaksForItself(present, written) ? 'ours' : 'unproven';
  }

  /** The `original` of a copy of `source` that is written to `path`, as part of `folder`. */
  originalOf(path: string, source: string | undefined, folder: string): string | undefined {
    if (this.isInBuildFolder(path)) return undefined;
    const isAmongSources = isInside(folder, this.root);
    if (source === undefined || isWithin(this.base, source)) {
      const compiledFrom = path.replace(/(\.d)?\.([cm]?)[jt]s(\.map)?$/, '.$2ts');
      return isAmongSources && compiledFrom !== path && statOf(compiledFrom) ? compiledFrom : undefined;
    }
    if (isAmongSources) return source;
    // In a folder of its own, the copy of one removed file is only stale.
    const [top = '', ...rest] = relative(this.root, source).split(sep);
    return rest.length > 0 ? join(this.root, top) : undefined;
  }

  /** Even an untouched copy is a source once its original is gone, or the description names it instead. */
  private hasBecomeSource(path: string, { command, original }: Written): boolean {
    if (command === TEMPORARY || command === IN_PLACE) return false;
    if (this.isInBuildFolder(path)) {
      return Object.values(this.layout()?.packageDir ?? {})
        .map((folder) => join(this.root, folder, '.'))
        .some((folder) => folder !== this.base && isWithin(this.base, folder) && isWithin(folder, path));
    }
    if (original === undefined) return false;
    return !statOf(original) || (this.isDescribed(path) && !this.isDescribed(original));
  }

  /** Whether `path` is, holds or lies in one of the project's packages or modules. */
  private isDescribed(path: string): boolean {
    const layout = this.layout() ?? {};
    this.knownPlaces ??= [...(layout.packages ?? []), ...(layout.modules ?? [])].flatMap((name) =>
      ['.', '/'].map((separator) => join(this.root, packageFolder(layout, name.split(separator), separator))),
    );
    const stem = path.slice(0, path.length - extname(path).length);
    return this.knownPlaces.some((place) => place === stem || isWithin(place, path) || isWithin(path, place));
  }

  /** Without a proof: a compiler's output where we had it written, or a mere copy of a source. */
  private speaksForItself({ path, content }: FileEntry, { command }: Written): boolean {
    if (command.startsWith('bdist')) return isOwnExecutable(content);
    const isInBuildFolder = this.isInBuildFolder(path);
    if (command === TEMPORARY || (isInBuildFolder && BINARY.test(path))) return isCompilerOutput(content);
    if (!isInBuildFolder && (content.size === 0 || this.isDescribed(path))) return false;
    const contentAt = (other: string): Content[] =>
      other !== path && statOf(other)?.isFile() ? [Content.file(other)] : [];
    if (
      this.possibleSources(path)
        .flatMap(contentAt)
        .some((source) => isCopyOf(content, source))
    )
      return true;
    if (!isInBuildFolder || !basename(dirname(path)).startsWith('scripts')) return false;
    return (this.layout()?.scripts ?? [])
      .filter((script) => nameOf(script) === basename(path))
      .flatMap((script) => contentAt(join(this.root, script)))
      .some((source) => afterFirstLine(source).equals(afterFirstLine(content)));
  }

  /** The ledger does not say where the library's folder ends, so each end is tried. */
  private possibleSources(path: string): string[] {
    const parts = relative(this.root, path).split(sep);
    return parts.slice(1).flatMap((_, index) => {
      const rest = parts.slice(index + 1);
      const mapped = ['.', '/'].map((separator) => packageFolder(this.layout() ?? {}, rest, separator));
      return [...new Set([...mapped, rest.join('/'), `src/${rest.join('/')}`])]
        .map((source) => join(this.root, source))
        .filter((source) => !this.isInBuildFolder(source));
    });
  }
}
