import type { FileSet } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import { dataFiles, headerFiles } from '../../files/standard-files.js';
import type { Payload } from '../../install/payload.js';
import { CURRENT_PLATFORM } from '../../install/scheme.js';
import type { Project } from '../../project/project.js';
import type { Handover, HandoverStage } from '../../project/python-facts.js';
import type { Installer } from '../installer.js';
import type { Built, Runtime, RuntimeSetting } from '../runtime.js';
import type { Backend, BackendWheel } from './backend.js';
import { launchersOf } from './entry-points.js';
import { choosePython, type Interpreter, probeInterpreter } from './interpreter.js';
import { librarySources, pythonLibrary } from './library.js';
import { distInfoFiles } from './metadata.js';
import { fileStem } from './names.js';
import { withNamespaces } from './namespaces.js';
import { recordedSources } from './recorded-sources.js';
import { requirementFields } from './requirements.js';
import { bindPythonScripts, isPythonScript } from './scripts.js';
import { validatePython } from './validate.js';

const CUSTOMARY_TESTS = ['test/test*.py', 'tests/test*.py'];

export class PythonRuntime implements Runtime {
  readonly name = 'python';
  readonly prunesOutputFolders = true;
  readonly validate = validatePython;
  readonly stem = fileStem;
  private probe?: Promise<Interpreter>;
  private handedTo?: Backend;

  constructor(readonly setting: RuntimeSetting) {}

  /** The path of the chosen interpreter, without starting it. */
  get program(): string {
    return choosePython(this.setting.host, this.setting.python());
  }

  interpreter(): Promise<Interpreter> {
    this.probe ??= probeInterpreter(this.setting.host, this.program);
    return this.probe;
  }

  /** Takes the answer of a probe that ran along with other work. */
  learn(interpreter: Interpreter): void {
    this.probe ??= Promise.resolve(interpreter);
  }

  async backend(project: Pick<Project, 'root' | 'handover'>): Promise<Backend> {
    const { Backend } = await import('./backend.js');
    this.handedTo ??= new Backend(this, project.root, project.handover as Handover);
    return this.handedTo;
  }

  /** The back end's wheel, if `stage` of this project is handed over. */
  async foreignWheel(project: Project, stage: HandoverStage): Promise<BackendWheel | undefined> {
    return project.handover?.reasons[stage] ? (await this.backend(project)).wheel(project, stage) : undefined;
  }

  async foreignSdist(project: Project): Promise<FileSet | undefined> {
    return project.handover?.reasons.sdist ? (await this.backend(project)).sdist(project) : undefined;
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
    return (await this.foreignWheel(project, 'build'))?.payload.lib ?? pythonLibrary(project, tree);
  }

  async bindScripts(scripts: FileSet, executable?: string): Promise<FileSet> {
    if (!isPythonScript(scripts)) return scripts;
    return bindPythonScripts(scripts, executable ?? (await this.interpreter()).executable, CURRENT_PLATFORM);
  }

  async payload(project: Project, tree: SourceTree, { lib, scripts }: Built): Promise<Payload> {
    const foreign = (await this.foreignWheel(project, 'install'))?.payload;
    // Where the back end also did the build, `lib` is its library with what hooks have added.
    if (foreign) return project.handover?.reasons.build ? { ...foreign, lib } : foreign;
    const namespaces = project.setuptools?.namespacePackages ?? [];
    return {
      name: project.name,
      version: project.version,
      lib: namespaces.length > 0 ? withNamespaces(lib, project, (await this.interpreter()).version) : lib,
      scripts: bindPythonScripts(scripts, 'python'),
      data: dataFiles(project, tree),
      headers: headerFiles(project, tree),
      metadata: distInfoFiles(project, tree, lib),
      launchers: launchersOf(project.entryPoints),
      requirements: requirementFields(project).flatMap(([name, value]) =>
        name === 'Requires-Dist' ? [value] : [],
      ),
      pure: !project.extModules?.length,
    };
  }

  async sourceFiles(project: Project, tree: SourceTree): Promise<string[]> {
    return [
      // The data that `includePackageData` adds is what MANIFEST.in is about to select anyway.
      ...librarySources({ ...project, includePackageData: false }, tree).values(),
      ...recordedSources(project, tree).filter((path) => tree.isFile(path)),
      ...CUSTOMARY_TESTS.flatMap((pattern) => tree.glob(pattern)),
    ];
  }

  async sdistAdditions(project: Project, tree: SourceTree, sources: FileSet): Promise<FileSet> {
    const { sdistAdditions } = await import('./sdist-additions.js');
    return sdistAdditions(project, tree, sources, this.setting.reporter);
  }

  async installer(): Promise<Installer> {
    const [{ PythonInstaller }, interpreter] = await Promise.all([
      import('./installer.js'),
      this.interpreter(),
    ]);
    return new PythonInstaller(this.setting.host, interpreter);
  }
}
