import { FileSet } from '../../../files/file-set.js';
import { joinPath, nameOf } from '../../../files/paths.js';
import type { Rule, Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { licenseFiles, listedSources } from '../../../files/standard-files.js';
import { PkgsetupError } from '../../../project/errors.js';
import { badValue } from '../../../project/origin.js';
import type { Project } from '../../../project/project.js';
import { ignoredFiles } from '../../../repo/ignored-files.js';
import type { ChosenFiles } from '../backend.js';
import { matchLicenseFiles, stringAt, stringsAt, USUAL_LICENSES } from '../native/project-layer.js';
import { filesAmong } from '../native/python-glob.js';
import type { NativeRequest } from '../native/reader.js';
import { Unsupported } from '../unsupported.js';
import type { Candidates } from './candidates.js';
import { candidatesFor, itemsBelow, pathlibGlob, resolved } from './candidates.js';
import { legacyScripts } from './description.js';
import type { FileSettings, Inclusion, Target } from './file-settings.js';
import { defaultPackage, fileSettings, plainPattern } from './file-settings.js';
import type { Release } from './release.js';
import { select } from './selection.js';

const TARGETS = ['sdist', 'wheel'] as const;

export function licensePaths({ tree, toml }: NativeRequest, release: Release): string[] {
  const patterns = release.since('2.2') ? stringsAt(toml, 'project.license-files') : undefined;
  if (patterns)
    return matchLicenseFiles(tree, toml, [], (pattern) => pathlibGlob(tree, plainPattern(pattern, false)));
  const named = release.since('2.2') ? stringAt(toml, 'project.license.file') : undefined;
  const usual = [
    ...USUAL_LICENSES.flatMap((pattern) => pathlibGlob(tree, pattern)),
    ...itemsBelow(tree, 'LICENSES'),
  ];
  return [...(named ? [joinPath(named)] : []), ...filesAmong(usual)];
}

/** The files of a Poetry project's sdist and wheel. */
export class PoetryFiles {
  private readonly settings: FileSettings;
  private readonly scriptPaths: string[];

  /** `name` is the one in pyproject.toml: another one that is set later does not move the package. */
  constructor(
    private readonly request: NativeRequest,
    private readonly release: Release,
    private readonly name: Pick<Rule, 'text' | 'origin'>,
    private readonly readmes: readonly string[],
  ) {
    this.settings = fileSettings(request.toml, release);
    this.scriptPaths = legacyScripts(request.toml, 'file').map(([, path]) => joinPath(plainPattern(path)));
  }

  /** Throws `Unsupported` for a link that can't be matched. A missing package is left to the command that needs it. */
  requireMatchable(licenses: readonly string[]): void {
    const { tree } = this.request;
    for (const path of [...licenses, ...this.readmes, ...this.scriptPaths])
      if (tree.item(path)) resolved(tree, path);
    for (const target of TARGETS) {
      try {
        this.candidates(target, tree);
      } catch (error) {
        if (!(error instanceof PkgsetupError)) throw error;
      }
    }
  }

  /** Lists the default package in a parsed pyproject.toml, since a new name would no longer lead to it. */
  namePackage(document: Record<string, unknown>): void {
    const { packages } = this.settings;
    const format = TARGETS.filter(
      (target) => !packages.some(({ formats }) => formats?.includes(target) ?? true),
    );
    if (format.length === 0) return;
    const { pattern, from } = this.usualPackage(this.request.tree);
    const { poetry } = document.tool as { poetry: { packages?: unknown[] } };
    poetry.packages = [
      ...(poetry.packages ?? []),
      { include: pattern, ...(from && { from }), ...(format.length === 1 && { format }) },
    ];
  }

  async sdist(project: Project, tree: SourceTree): Promise<ChosenFiles> {
    const selection = await this.select('sdist', tree);
    const always: [paths: readonly string[], rule: Rule][] = [
      [['pyproject.toml'], { text: "the project's description" }],
      [
        [...this.readmes, ...(project.readme ? [joinPath(project.readme)] : [])],
        { text: 'the readme', origin: project.origins.longDescription },
      ],
      [licenseFiles(project, tree), { text: 'a licence file', origin: project.origins.licenseFiles }],
      [this.scriptFiles(tree), { text: 'a script', origin: this.request.toml.origin('tool.poetry.scripts') }],
      [listedSources(project, tree), { text: 'a file that the description lists' }],
    ];
    for (const [paths, rule] of always)
      selection.includeAll(
        paths.filter((path) => tree.isFile(path)).map((path) => afterReading(() => resolved(tree, path))),
        rule,
      );
    return { selection, files: selection.files(tree) };
  }

  async library(tree: SourceTree): Promise<ChosenFiles> {
    const selection = await this.select('wheel', tree);
    return { selection, files: selection.files(tree) };
  }

  /** Each keeps its file's name, whatever the key says. */
  scripts(tree: SourceTree): FileSet {
    return new FileSet().addAll(this.scriptFiles(tree).map((path) => tree.entry(path, nameOf(path))));
  }

  private usualPackage(tree: SourceTree): Inclusion {
    return defaultPackage(tree, this.name.text, this.name.origin);
  }

  private scriptFiles(tree: SourceTree): string[] {
    const missing = this.scriptPaths.find((path) => !tree.isFile(path));
    if (missing === undefined) return this.scriptPaths;
    throw badValue(
      this.request.toml.origin('tool.poetry.scripts'),
      `the file '${missing}' does not exist`,
      'Correct the name.',
    );
  }

  private candidates(target: Target, tree: SourceTree): Candidates {
    return candidatesFor(target, tree, this.settings, () => this.usualPackage(tree), this.release);
  }

  private async select(target: Target, tree: SourceTree): Promise<Selection> {
    const { host, root, reporter } = this.request;
    const candidates = afterReading(() => this.candidates(target, tree));
    const names = new Set(candidates.files.flatMap(({ judgedAs }) => judgedAs?.split('/', 1) ?? []));
    const ignored = await ignoredFiles(host, root, [...names]);
    if ('unreadable' in ignored)
      reporter.warn(`git can't tell which files it ignores (${ignored.unreadable}), so they are packed too`);
    return select(
      tree,
      candidates,
      this.settings.excludes,
      'unreadable' in ignored ? new Set() : ignored,
      this.release,
    );
  }
}

/** For a file that a hook has made: by then it is too late to hand the project over. */
function afterReading<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    throw new PkgsetupError('config', error.message, {
      hint: 'Let poetry-core build it, with --use-backend.',
    });
  }
}
