import { below, joinPath, leadsOutside, nameOf, parentOf } from '../../files/paths.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import { compiledName, isDeclaration, isTypeScript } from './compiled-names.js';
import { specifierFor } from './path-literals.js';

/** A folder that the project's own build fills from the sources under `root`, file by file. */
export type OutputFolder = { folder: string; root: string; onlyTypes: boolean };

export const CODE_SUFFIX = /(\.d)?\.([cm]?[jt]s|[jt]sx)$/;
const SUFFIXES = ['.ts', '.tsx', '.mts', '.cts', '.js', '.mjs', '.cjs', '.json', '.d.ts'];
/** What bundlers put before the suffix, as in `index.cjs.js`. */
export const FORMAT_MARK = /([.-](cjs|esm?|mjs|module|modern|common(js)?|es\d+|node))+$/;
export const OUTPUT_FOLDERS = [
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
    readonly outputs: readonly OutputFolder[] = [],
  ) {
    for (const [path, source] of sources) this.packagePaths.set(source, path);
    this.packagePaths.set('package.json', 'package.json');
  }

  /** The places in the project where an import in the file `importer` may lead. */
  placesFor(specifier: string, importer: string): string[] {
    if (/^\.\.?(\/|$)/.test(specifier)) {
      const source = this.sources.get(importer) ?? importer;
      // tsc does not look at a `require`, so that may be written for where the output lies.
      return [source, ...this.outputsOf(source)].flatMap((from) => {
        const path = joinPath(parentOf(from), specifier);
        return importCandidates(/(^|\/)\.{0,2}$/.test(specifier) ? joinPath(path, 'index') : path);
      });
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
    if (place) return this.packagePaths.get(place);
    const path = joinPath(parentOf(this.sources.get(importer) ?? importer), specifier);
    return specifier.startsWith('.') && this.isInOutputs(path) ? this.named(path) : undefined;
  }

  /** Where the project's own build puts a source, under the source's own name. */
  outputsOf(source: string): string[] {
    return this.outputs.flatMap(({ folder, root, onlyTypes }) => {
      const rest = onlyTypes ? undefined : below(root, source);
      return rest === undefined ? [] : [joinPath(folder, rest)];
    });
  }

  isInOutputs(path: string): boolean {
    return this.outputs.some(({ folder }) => path === folder || below(folder, path));
  }

  /** The package's file or folder for one of the project, or of its own build. */
  placeInPackage(place: string): string | undefined {
    if (place === '') return place;
    for (const origin of [place, ...this.sourcePlaces(place)]) {
      const file = importCandidates(origin)
        .slice(0, /\.[cm]?jsx?$/.test(origin) ? 3 : 1)
        .find((name) => this.packagePaths.has(name));
      if (file)
        return file === place
          ? this.packagePaths.get(file)
          : compiledName(this.packagePaths.get(file) as string);
      for (const [path, source] of this.sources) {
        const rest = below(origin, source);
        if (rest && `/${path}`.endsWith(`/${rest}`)) return joinPath(path.slice(0, -rest.length));
      }
    }
    return undefined;
  }

  /** What a path that starts at the folder of the file `from` must become in the package, if it must change. */
  moved(path: string, from: string): string | undefined {
    const source = this.sources.get(from) ?? from;
    const here = joinPath(parentOf(from), path);
    const built = this.outputsOf(source)
      .map((output) => joinPath(parentOf(output), path))
      .filter((place) => !leadsOutside(place));
    const beside = built.filter((place) => !this.isInOutputs(place));
    // A bundler moves the code of a subfolder to the top of its output.
    const bundled = this.outputs.map(({ folder }) => joinPath(folder, path));
    const places = [...beside, joinPath(parentOf(source), path), ...built, ...bundled];
    const found = places.map((place) => this.placeInPackage(place)).find((place) => place !== undefined);
    // A file that is made at run time is in no list.
    const target = found ?? (leadsOutside(here) ? places.find((place) => !leadsOutside(place)) : undefined);
    return target === undefined || target === here ? undefined : specifierFor(from, target);
  }

  /** Whether a path lies where another compiler puts its output. */
  isOutput(path: string): boolean {
    return this.outputFolders.some((folder) => below(folder, path));
  }

  /** For a path that names a source, a built file, or what another compiler would make of a source. */
  named(target: string): string | undefined {
    const path = joinPath(`./${target}`);
    const stem = path.replace(CODE_SUFFIX, '');
    const unmarked = stem !== path && FORMAT_MARK.test(stem) ? [`${stem.replace(FORMAT_MARK, '')}.js`] : [];
    // Only these are folders for sure: `dist/gone/index` would be traced to `src/index.ts`.
    const isFolder =
      this.outputFolders.includes(path) || FORMAT_MARK.test(`.${nameOf(path).replaceAll('.', '_')}`);
    const found = [path, ...(isFolder ? [joinPath(path, 'index')] : []), ...unmarked].flatMap((spelling) =>
      this.originsOf(spelling).flatMap((place, rank) =>
        [...importCandidates(place), ...importCandidates(place.replace(CODE_SUFFIX, ''))].flatMap(
          (name) => (rank === 0 && this.sources.has(name) ? name : this.packagePaths.get(name)) ?? [],
        ),
      ),
    );
    return found.find((name) => isDeclaration(target) || !isDeclaration(name)) ?? found[0];
  }

  /** The same for a path with a star: gives a source that fits, and its path with the star in place. */
  namedByPattern(target: string): { example: string; pattern: string } | undefined {
    const hasSuffix = CODE_SUFFIX.test(target);
    // The example's suffix goes into the pattern, so the commonest kind of source comes first.
    const rarity = (path: string): number =>
      compiledName(path).endsWith(/\.[cm]js$/.exec(target)?.[0] ?? '\0')
        ? 0
        : /\.tsx?$/.test(path) && isTypeScript(path)
          ? 1
          : isDeclaration(path) === isDeclaration(target)
            ? 2
            : 3;
    const sources = [...this.sources].sort(([a], [b]) => rarity(a) - rarity(b));
    for (const [rank, place] of this.originsOf(joinPath(`./${target}`)).entries()) {
      const stem =
        rank === 0 || !hasSuffix
          ? place.replace(CODE_SUFFIX, '')
          : place.replace(CODE_SUFFIX, '').replace(/(?<=\*)\.(cjs|esm?)$/, '');
      for (const [path, source] of sources) {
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

  /** Where a path of the project's own build comes from. The deepest folder decides, as `dist/types` before `dist`. */
  private sourcePlaces(path: string): string[] {
    return this.outputs
      .toSorted((a, b) => b.folder.length - a.folder.length)
      .flatMap(({ folder, root }) => {
        const rest = path === folder ? '' : below(folder, path);
        return rest === undefined ? [] : [joinPath(root, rest)];
      });
  }

  private get outputFolders(): string[] {
    const own = textsIn([this.options.outDir, this.options.declarationDir]).map((path) => joinPath(path));
    return [...own.filter(Boolean), ...this.outputs.map(({ folder }) => folder), ...OUTPUT_FOLDERS];
  }

  /** `dist/esm/a.js` may come from `src/esm/a.js` or `src/a.js`. The path itself comes first. */
  originsOf(path: string): string[] {
    if (leadsOutside(path)) return [];
    const rests = this.outputFolders.flatMap((folder) => below(folder, path) ?? []);
    const withoutFormat = rests.flatMap((rest) => /^[^/*]+\/(.+)/.exec(rest)?.[1] ?? []);
    const folders = [...textsIn(this.options.rootDir), ...SOURCE_FOLDERS];
    return [
      path,
      ...this.sourcePlaces(path),
      ...[...rests, ...withoutFormat].flatMap((rest) => folders.map((folder) => joinPath(folder, rest))),
      // Output beside package.json, from a build that is published from its output folder.
      ...(path.includes('/') && this.options.outDir !== '.'
        ? []
        : folders.map((folder) => joinPath(folder, path))),
    ];
  }
}
