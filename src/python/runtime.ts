import type { NativeSupport } from '../compile/target.js';
import type { Manifest, ManifestRequest } from '../config/manifest.js';
import type { FileSet } from '../files/file-set.js';
import type { SourceTree } from '../files/source-tree.js';
import type { Project } from '../project/project.js';
import type { DependencySupport } from '../runtime/dependencies.js';
import type { DevelopSupport, DistributionSupport, Installer } from '../runtime/installing.js';
import type { Built, Runtime } from '../runtime/runtime.js';
import type { SdistContents, SdistRequest } from '../runtime/sdist.js';
import type { Testing } from '../runtime/testing.js';
import type { RecordStore } from '../target/installed.js';
import type { Payload } from '../target/payload.js';
import { CURRENT_PLATFORM } from '../target/scheme.js';
import { bindPythonScripts, isPythonScript } from './build/scripts.js';
import { ChosenPython } from './interpreter.js';
import { fileStem } from './metadata/names.js';
import { validatePython } from './metadata/validate.js';
import { backendOf } from './read/backend.js';

export class PythonRuntime extends ChosenPython implements Runtime {
  readonly name = 'python';
  readonly registry = 'pypi';
  readonly validate = validatePython;
  readonly versionAt: Runtime['versionAt'] = async (...state) =>
    (await import('./read/scm/schemes.js')).defaultVersionAt(...state);
  readonly stem = fileStem;

  async readManifest(request: ManifestRequest): Promise<Manifest> {
    return (await import('./read/manifest.js')).readManifest(request, this);
  }

  async buildFolderName(
    project: Project,
    folder: 'lib' | 'temp' | 'scripts',
    platName?: string,
  ): Promise<string> {
    if (folder === 'lib' && !project.extModules?.length) return folder;
    const { version, platform, cacheTag } = await this.interpreter();
    return folder === 'scripts' ? `scripts-${version}` : `${folder}.${platName ?? platform}-${cacheTag}`;
  }

  async library(project: Project, tree: SourceTree): Promise<FileSet> {
    return (await backendOf(project).library(project, tree)).files;
  }

  async bindScripts(scripts: FileSet, executable?: string): Promise<FileSet> {
    if (!isPythonScript(scripts)) return scripts;
    return bindPythonScripts(scripts, executable ?? (await this.interpreter()).executable, CURRENT_PLATFORM, {
      keepsFlags: true,
    });
  }

  payload(project: Project, tree: SourceTree, built: Built): Promise<Payload> {
    return backendOf(project).payload(project, tree, built);
  }

  async sourceFiles(project: Project, tree: SourceTree): Promise<string[]> {
    const { addCustomarySources, listedLibrary } = await import('./read/setuptools/library.js');
    return addCustomarySources(listedLibrary(project, tree), project, tree).paths();
  }

  sdist(request: SdistRequest): Promise<SdistContents> {
    return backendOf(request.project).sdist(request);
  }

  handoverReason(project: Project, stage: 'build' | 'sdist'): string | undefined {
    return backendOf(project).handoverReason?.(stage);
  }

  conversionObstacle(project: Project): string | undefined {
    return backendOf(project).conversionObstacle(project);
  }

  async native(project: Project): Promise<NativeSupport> {
    return (await import('./build/native.js')).nativeSupport(this, project);
  }

  async installer(): Promise<Installer> {
    const [{ PythonInstaller }, interpreter] = await Promise.all([
      import('./install/installer.js'),
      this.interpreter(),
    ]);
    return new PythonInstaller(this.setting.host, interpreter);
  }

  async records(): Promise<RecordStore> {
    return new (await import('./install/record-store.js')).PythonRecords(this.setting.host);
  }

  async develop(): Promise<DevelopSupport> {
    const { editablePayload, scriptStub } = await import('./install/editable.js');
    return { editablePayload: (request) => editablePayload(this, request), scriptStub };
  }

  async distributions(): Promise<DistributionSupport> {
    return (await import('./install/distributions.js')).distributionSupport(this);
  }

  async dependencies(): Promise<DependencySupport> {
    return (await import('./dependencies/support.js')).dependencySupport(this);
  }

  async testing(): Promise<Testing> {
    return (await import('./testing.js')).pythonTesting(this);
  }
}
