import type { NativeSupport } from '../compile/target.js';
import type { Manifest, ManifestRequest } from '../config/manifest.js';
import { FileSet } from '../files/file-set.js';
import { leadsOutside } from '../files/paths.js';
import type { SourceTree } from '../files/source-tree.js';
import { dataFiles, headerFiles } from '../files/standard-files.js';
import type { Project } from '../project/project.js';
import type { Artifact } from '../project/reporter.js';
import type { DependencySupport } from '../runtime/dependencies.js';
import type { DevelopSupport, DistributionSupport, Installer } from '../runtime/installing.js';
import type { Built, Runtime, RuntimeSetting } from '../runtime/runtime.js';
import type { SdistContents, SdistRequest } from '../runtime/sdist.js';
import type { Testing } from '../runtime/testing.js';
import type { RecordStore } from '../target/installed.js';
import type { Payload } from '../target/payload.js';
import type { Lifecycle } from './build/lifecycle.js';
import { bindNodeScripts } from './build/scripts.js';
import type { Library } from './build/sdist.js';
import type { Packing } from './managers/packing.js';
import { commandsOf, describedPackageJson, packageJsonIn } from './read/package-json.js';
import { usesNpmSelection } from './read/sources.js';
import { isPackageName, semverOf, validateNode } from './read/validate.js';

export class NodeRuntime implements Runtime {
  readonly name = 'node';
  readonly registry = 'npm';

  readonly validate = validateNode;
  readonly versionAt: Runtime['versionAt'] = async (...state) =>
    (await import('./read/git-version.js')).semverAt(...state);
  /** Set once the project is loaded, unless npm's rules are all that it needs. */
  packing?: Packing;
  private scripts?: Lifecycle;

  constructor(readonly setting: RuntimeSetting) {}

  async readManifest(request: ManifestRequest): Promise<Manifest> {
    const { readManifest } = await import('./read/manifest.js');
    const { packing, ...manifest } = await readManifest(request, this.setting.workspaces);
    this.packing = packing;
    return manifest;
  }

  stem({ name, version }: Pick<Project, 'name' | 'version'>): string {
    return `${name.replace(/^@/, '')}-${version}`.replace(/[/\\]/g, '-');
  }

  async buildFolderName(_: Project, folder: string): Promise<string> {
    return folder;
  }

  async lifecycle(project: Project, tree: SourceTree): Promise<Lifecycle> {
    this.scripts ??= new (await import('./build/lifecycle.js')).Lifecycle(
      this.setting,
      project,
      tree,
      this.packing,
    );
    return this.scripts;
  }

  async library(project: Project, tree: SourceTree, generated: FileSet): Promise<FileSet> {
    return (await this.packageRoot(project, tree, generated)).files;
  }

  private async packageRoot(project: Project, tree: SourceTree, generated: FileSet): Promise<Library> {
    const { setting, packing } = this;
    if (usesNpmSelection(project)) {
      const { npmPackage } = await import('./build/npm-package.js');
      return npmPackage(setting, project, tree, generated, await this.lifecycle(project, tree), packing);
    }
    const files = await (await import('./build/library.js')).nodeLibrary(setting, project, tree, generated);
    if (packing)
      (await import('./managers/contents.js')).finishBuilt(packing, files, (text) =>
        setting.reporter.warn(text),
      );
    return { files };
  }

  async warnOfArtifacts(
    project: Project,
    tree: SourceTree,
    artifacts: readonly Pick<Artifact, 'path'>[],
  ): Promise<void> {
    if (project.packageJson)
      (await import('./read/packed-artifacts.js')).warnOfPackedArtifacts(
        this.setting.reporter,
        tree,
        artifacts,
      );
  }

  async bindScripts(scripts: FileSet, executable?: string): Promise<FileSet> {
    return bindNodeScripts(scripts, executable);
  }

  async payload(project: Project, tree: SourceTree, { lib, scripts }: Built): Promise<Payload> {
    const json = packageJsonIn(lib);
    this.refuseAstray(project);
    const bin = commandsOf(json, lib);
    // That folder has a package.json of its own.
    const own = this.packing?.directory(project.packageJson ?? {}) ? json : {};
    const version = typeof own.version === 'string' ? own.version : project.version;
    return {
      name: typeof own.name === 'string' && isPackageName(own.name) ? own.name : project.name,
      version: semverOf(version) ?? project.version,
      lib,
      scripts,
      data: dataFiles(project, tree),
      headers: headerFiles(project, tree),
      metadata: new FileSet(),
      launchers: Object.entries(bin).map(([name, target]) => ({ name, target, gui: false })),
      requirements: Object.entries(project.dependencies ?? {}).map((dependency) => dependency.join('@')),
      pure: !project.extModules?.length,
    };
  }

  async sourceFiles(project: Project, tree: SourceTree): Promise<string[]> {
    const lib = await this.packageRoot(project, tree, new FileSet());
    return (await (await import('./build/sdist.js')).sourcesOf(project, tree, lib))
      .sources()
      .filter((path) => !leadsOutside(path));
  }

  async sdist(request: SdistRequest): Promise<SdistContents> {
    const { project, tree } = request;
    const contents = await (await import('./build/sdist.js')).nodeSdist(
      request,
      () => this.packageRoot(project, tree, new FileSet()),
      this.packing?.manager,
    );
    return {
      ...contents,
      files: (staged) => {
        this.refuseAstray(project);
        return contents.files(staged);
      },
    };
  }

  private refuseAstray(project: Project): void {
    if (this.packing?.isAstray) this.packing.resolved(describedPackageJson(project), project.root, () => {});
  }

  handoverReason(): undefined {}

  conversionObstacle(): undefined {}

  async native(project: Project): Promise<NativeSupport> {
    return (await import('./build/native.js')).nativeSupport(this.setting.host, project);
  }

  async installer(): Promise<Installer> {
    return new (await import('./install/installer.js')).NodeInstaller(this.setting.host);
  }

  async records(): Promise<RecordStore> {
    return new (await import('./install/record-store.js')).NodeRecords(this.setting.host);
  }

  develop(): Promise<DevelopSupport> {
    return import('./install/editable.js');
  }

  async distributions(): Promise<DistributionSupport> {
    const { readPrebuilt, accept } = await import('./install/distributions.js');
    return { readPrebuilt, accept: (payload, source) => accept(this.setting.reporter, payload, source) };
  }

  async dependencies(): Promise<DependencySupport> {
    return (await import('./dependencies/support.js')).dependencySupport(this.setting);
  }

  async testing(): Promise<Testing> {
    return (await import('./testing.js')).nodeTesting;
  }
}
