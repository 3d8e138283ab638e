import { below, joinPath, leadsOutside, parentOf } from '../../files/paths.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';

const CODE_SUFFIX = /(\.d)?\.([cm]?[jt]s|[jt]sx)$/;
const SUFFIXES = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs', '.json', '.d.ts'];
const OUTPUT_FOLDERS = [
  'dist',
  'distribution',
  'lib',
  'build',
  'out',
  'esm',
  'cjs',
  'es',
  'types',
  'typings',
];
const SOURCE_FOLDERS = ['src', 'source', 'lib', ''];

/** The names that a path may stand for in an import, as TypeScript reads it. */
export function importCandidates(path: string): string[] {
  const typed = /\.[cm]?jsx?$/.test(path)
    ? ['.$1ts', '.$1tsx'].map((suffix) => path.replace(/\.([cm]?)jsx?$/, suffix))
    : [];
  return [
    ...typed,
    path,
    path.replace(/\.([cm]?)js$/, '.d.$1ts'),
    ...SUFFIXES.map((suffix) => path + suffix),
    ...SUFFIXES.map((suffix) => joinPath(path, `index${suffix}`)),
  ];
}

/** The text that the star of `pattern` stands for in `text`. */
function starIn(pattern: string, text: string): string | undefined {
  const [start = '', end] = pattern.split('*');
  if (end === undefined) return pattern === text ? '' : undefined;
  const fits = text.length >= start.length + end.length && text.startsWith(start) && text.endsWith(end);
  return fits ? text.slice(start.length, text.length - end.length) : undefined;
}

/** Finds the source behind a path, as an import or package.json spells it. It answers with package paths. */
export class SourceIndex {
  private readonly packagePaths = new Map<string, string>();

  /** `sources` gives each source's path in the project, by its path in the package before compiling. */
  constructor(
    readonly sources: ReadonlyMap<string, string>,
    private readonly options: JsonObject = {},
  ) {
    for (const [path, source] of sources) this.packagePaths.set(source, path);
    this.packagePaths.set('package.json', 'package.json');
  }

  /** The places in the project where an import in the file `importer` may lead. */
  placesFor(specifier: string, importer: string): string[] {
    if (/^\.\.?(\/|$)/.test(specifier)) {
      const path = joinPath(parentOf(this.sources.get(importer) ?? importer), specifier);
      return importCandidates(/(^|\/)\.{0,2}$/.test(specifier) ? joinPath(path, 'index') : path);
    }
    const { paths, baseUrl } = this.options;
    const prefixLength = (alias: string): number => (alias.includes('*') ? alias.indexOf('*') : 1e9);
    const [alias = '', targets] =
      Object.entries(isRecord(paths) ? paths : {})
        .filter(([pattern]) => starIn(pattern, specifier) !== undefined)
        .sort(([a], [b]) => prefixLength(b) - prefixLength(a))[0] ?? [];
    const aliased = textsIn(targets).map((target) =>
      target.replace('*', () => starIn(alias, specifier) ?? ''),
    );
    const based = typeof baseUrl === 'string' ? [joinPath(baseUrl, specifier)] : [];
    return [...aliased, ...based].flatMap((path) => importCandidates(joinPath(path)));
  }

  imported(specifier: string, importer: string): string | undefined {
    const place = this.placesFor(specifier, importer).find((path) => this.packagePaths.has(path));
    return place && this.packagePaths.get(place);
  }

  /** Whether a path lies where another compiler puts its output. */
  isOutput(path: string): boolean {
    return this.outputFolders.some((folder) => below(folder, path));
  }

  /** For a path that names a source, a built file, or what another compiler would make of a source. */
  named(target: string): string | undefined {
    for (const [rank, place] of this.originsOf(joinPath(`./${target}`)).entries()) {
      for (const path of [...importCandidates(place), ...importCandidates(place.replace(CODE_SUFFIX, ''))]) {
        const found = rank === 0 && this.sources.has(path) ? path : this.packagePaths.get(path);
        if (found) return found;
      }
    }
    return undefined;
  }

  /** The same for a path with a star: gives a source that fits, and its path with the star in place. */
  namedByPattern(target: string): { example: string; pattern: string } | undefined {
    const hasSuffix = CODE_SUFFIX.test(target);
    for (const [rank, place] of this.originsOf(joinPath(`./${target}`)).entries()) {
      const stem = place.replace(CODE_SUFFIX, '');
      for (const [path, source] of this.sources) {
        const shape = (name: string): string => (hasSuffix ? name.replace(CODE_SUFFIX, '') : name);
        if (hasSuffix && !CODE_SUFFIX.test(path)) continue;
        const star = (rank === 0 ? starIn(stem, shape(path)) : undefined) ?? starIn(stem, shape(source));
        const end = stem.slice(stem.indexOf('*') + 1) + path.slice(shape(path).length);
        if (star && path.endsWith(star + end))
          return { example: path, pattern: `${path.slice(0, -(star + end).length)}*${end}` };
      }
    }
    return undefined;
  }

  private get outputFolders(): string[] {
    const own = textsIn([this.options.outDir, this.options.declarationDir]).map((path) => joinPath(path));
    return [...own.filter(Boolean), ...OUTPUT_FOLDERS];
  }

  /** `dist/esm/a.js` may come from `src/esm/a.js` or `src/a.js`. The path itself comes first. */
  private originsOf(path: string): string[] {
    if (leadsOutside(path)) return [];
    const rests = this.outputFolders.flatMap((folder) => below(folder, path) ?? []);
    const withoutFormat = rests.flatMap((rest) => /^[^/*]+\/(.+)/.exec(rest)?.[1] ?? []);
    const folders = [...textsIn(this.options.rootDir), ...SOURCE_FOLDERS];
    return [
      path,
      ...[...rests, ...withoutFormat].flatMap((rest) => folders.map((folder) => joinPath(folder, rest))),
      // Output beside package.json, from a build that is published from its output folder.
      ...(path.includes('/') ? [] : folders.map((folder) => joinPath(folder, path))),
    ];
  }
}
