import { Content } from '../../../files/content.js';
import { FileSet } from '../../../files/file-set.js';
import { packageFolder } from '../../../files/package-data.js';
import { joinPath, nameOf, parentOf } from '../../../files/paths.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import type { Project } from '../../../project/project.js';
import type { Handover, HandoverStage } from '../../../project/python-facts.js';
import type { Built } from '../../../runtime/runtime.js';
import type { SdistContents, SdistRequest } from '../../../runtime/sdist.js';
import type { Payload } from '../../../target/payload.js';
import type { ChosenPython } from '../../interpreter.js';
import type { BackendWheel, ChosenFiles } from '../backend.js';
import { SetuptoolsBackend } from '../setuptools/backend.js';
import type { BackendHooks } from './hooks.js';

/** The project's real backend does the stages that are handed over; the others follow setuptools' rules. */
export class Pep517Backend extends SetuptoolsBackend {
  constructor(
    python: ChosenPython,
    private readonly handover: Handover,
    private readonly hooks: BackendHooks,
  ) {
    super(python);
  }

  handoverReason(stage: HandoverStage): string | undefined {
    return this.handover.reasons[stage];
  }

  override distInfo(project: Project, tree: SourceTree): Promise<FileSet> {
    return this.handoverReason('metadata') ? this.hooks.metadata(project) : super.distInfo(project, tree);
  }

  override async sdist(request: SdistRequest): Promise<SdistContents> {
    if (!this.handoverReason('sdist')) return super.sdist(request);
    const files = await this.hooks.sdist(request.project);
    return {
      selection: this.selectionOf(files),
      followsManifest: false,
      files: async (staged) => new FileSet(files).addAll(staged),
    };
  }

  override async library(project: Project, tree: SourceTree): Promise<ChosenFiles> {
    if (!this.handoverReason('build')) return super.library(project, tree);
    const { lib } = (await this.hooks.wheel(project, 'build')).payload;
    return { files: lib, selection: this.selectionOf(lib) };
  }

  override async payload(project: Project, tree: SourceTree, built: Built): Promise<Payload> {
    if (!this.handoverReason('install')) return super.payload(project, tree, built);
    const { payload } = await this.hooks.wheel(project, 'install');
    // Where the backend also did the build, `built` has its library with what hooks have added.
    return this.handoverReason('build') ? { ...payload, lib: built.lib } : payload;
  }

  override async wheel(project: Project, build: () => Promise<Payload>): Promise<BackendWheel> {
    if (!this.handoverReason('wheel')) return super.wheel(project, build);
    const made = await this.hooks.wheel(project, 'wheel');
    // A backend that only takes over after the build has made the whole wheel, so a build here would go unused.
    const payload = this.handoverReason('build') ? await build() : made.payload;
    return { ...made, payload: this.forArchive(project, payload, 'a wheel') };
  }

  override conversionObstacle(): string {
    return `its backend has a part in the build (${Object.values(this.handover.reasons)[0]})`;
  }

  /** The backend's wheel holds copies. Those that equal a file of the project are traced back to it. */
  traceSources(project: Project, tree: SourceTree, lib: FileSet): FileSet {
    if (!this.handoverReason('install')) return lib;
    const usual = ['src', '', 'lib', 'python'];
    return lib.map((entry) => {
      const folder = packageFolder(project, parentOf(entry.path).split('/').filter(Boolean), '.');
      const source = [joinPath(folder, nameOf(entry.path)), ...usual.map((top) => joinPath(top, entry.path))]
        .filter((path) => tree.isFile(path))
        .map((path) => tree.entry(path, entry.path))
        .find(({ content }) => content.bytes().equals(entry.content.bytes()));
      return source ?? { ...entry, content: Content.of(entry.content.bytes()) };
    });
  }

  private selectionOf(files: FileSet): Selection {
    const selection = new Selection();
    const rule = { text: `chosen by ${this.handover.backend}` };
    for (const { path } of files.unsorted()) selection.generate(path, rule);
    return selection;
  }
}
