import { FileSet } from '../../../files/file-set.js';
import { packageFolder } from '../../../files/package-data.js';
import { below, joinPath } from '../../../files/paths.js';
import type { Rule, Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import type { Project } from '../../../project/project.js';
import type { SdistContents, SdistRequest } from '../../../runtime/sdist.js';
import type { ChosenPython } from '../../interpreter.js';
import { eggInfoFolder } from '../../metadata/egg-info.js';
import type { ChosenFiles } from '../backend.js';
import { SetuptoolsBackend } from '../setuptools/backend.js';
import { withFoundFiles } from '../setuptools/recorded-sources.js';
import { findFiles } from './find-files.js';
import { formatList, formatState, LIST_FILE, STATE_FILE } from './state.js';
import type { ScmVersion } from './version.js';

/** setuptools keeps these out of an sdist, tracked or not. */
const PRUNED = /^(build|\.tox|\.nox|\.venv)\/|(^|\/)(RCS|CVS|\.svn|\.hg|\.bzr|_darcs)\//;

/** Where a file of the project lands in site-packages, if it is in a package. */
function placeInLibrary(project: Project, source: string): string | undefined {
  for (const name of project.packages ?? []) {
    const parts = name.split('.');
    const inside = below(packageFolder(project, parts, '.'), source);
    if (inside !== undefined) return joinPath(...parts, inside);
  }
  return undefined;
}

/** setuptools with setuptools-scm: its rules, over a tree that has the version files and knows what git tracks. */
export class ScmBackend extends SetuptoolsBackend {
  private found?: Promise<Selection>;
  private generated?: FileSet;

  constructor(
    private readonly chosen: ChosenPython,
    private readonly scm: ScmVersion | undefined,
  ) {
    super(chosen);
  }

  generatedSources(project: Project): FileSet {
    this.generated ??= this.isOverridden(project) ? this.scm?.filesFor(project.version) : this.scm?.files;
    return this.generated ?? new FileSet();
  }

  override async sdist(request: SdistRequest): Promise<SdistContents> {
    const { project, tree } = request;
    const found = await this.foundFiles(project, tree);
    const contents = await super.sdist({
      ...request,
      project: withFoundFiles(project, found),
      applyManifest: (dialect) =>
        request.applyManifest({
          ...dialect,
          defaults: async () => this.pruned(await dialect.defaults(), found),
        }),
    });
    for (const { path } of this.generatedSources(project))
      if (contents.selection.has(path)) contents.selection.forceInclude(path, this.rule);
    const records = this.records(project, tree, found).under(eggInfoFolder(project));
    return { ...contents, files: (staged) => contents.files(new FileSet(records).addAll(staged)) };
  }

  override async library(project: Project, tree: SourceTree): Promise<ChosenFiles> {
    this.addVersionFiles(project, tree);
    const seen = project.includePackageData
      ? withFoundFiles(project, await this.foundFiles(project, tree))
      : project;
    const { files, selection } = await super.library(seen, tree);
    for (const entry of this.generatedSources(project)) {
      const path = placeInLibrary(project, entry.path);
      if (path === undefined) continue;
      files.add({ ...entry, path });
      selection.generate(path, this.rule);
    }
    return { files, selection };
  }

  override conversionObstacle(): string {
    return 'setuptools-scm chooses its files';
  }

  private get rule(): Rule {
    return { text: 'the version file', origin: this.scm?.origin };
  }

  private isOverridden(project: Project): boolean {
    return project.origins.version?.via === undefined;
  }

  /** A stale copy on the disk is replaced also where the options would leave it. */
  private addVersionFiles(project: Project, tree: SourceTree): void {
    tree.suppose(
      this.generatedSources(project).filter(({ path }) => this.scm?.writesToSource || tree.isFile(path)),
    );
  }

  private foundFiles(project: Project, tree: SourceTree): Promise<Selection> {
    this.addVersionFiles(project, tree);
    const { host, reporter } = this.chosen.setting;
    this.found ??= findFiles({
      host,
      reporter,
      tree,
      searchFrom: this.scm?.options.searchFrom,
      origin: this.scm?.origin,
    });
    return this.found;
  }

  private pruned(defaults: Selection, found: Selection): Selection {
    for (const [path, rule] of found.exclusions()) if (!defaults.has(path)) defaults.exclude(path, rule);
    for (const path of found)
      if (PRUNED.test(path)) defaults.exclude(path, { text: 'version control and build output' });
    return defaults;
  }

  /** What setuptools-scm reads from an unpacked sdist in place of git. Such a project passes its own on. */
  private records(project: Project, tree: SourceTree, found: Selection): FileSet {
    const files = new FileSet();
    if (!this.scm || this.isOverridden(project)) return files;
    for (const name of tree.isFile('PKG-INFO') ? [STATE_FILE, LIST_FILE] : []) {
      const path = `${eggInfoFolder(project)}/${name}`;
      if (tree.isFile(path)) files.add(tree.entry(path, name));
    }
    if (this.scm.state) files.addData(STATE_FILE, formatState(this.scm.state));
    const paths = found.paths();
    return paths.length > 0 ? files.addData(LIST_FILE, formatList(paths)) : files;
  }
}
