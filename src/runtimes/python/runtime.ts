import type { FileSet } from '../../files/file-set.js';
import type { SourceTree } from '../../files/source-tree.js';
import { dataFiles, headerFiles } from '../../files/standard-files.js';
import type { Payload } from '../../install/payload.js';
import { CURRENT_PLATFORM } from '../../install/scheme.js';
import type { Project } from '../../project/project.js';
import type { Installer } from '../installer.js';
import type { Built, Runtime, RuntimeSetting } from '../runtime.js';
import { launchersOf } from './entry-points.js';
import { choosePython, type Interpreter, probeInterpreter } from './interpreter.js';
import { librarySources, pythonLibrary } from './library.js';
import { distInfoFiles, metadataText } from './metadata.js';
import { fileStem } from './names.js';
import { requirementFields } from './requirements.js';
import { bindPythonScripts, isPythonScript } from './scripts.js';
import { staticSetupFiles } from './static-setup.js';
import { validatePython } from './validate.js';

const CUSTOMARY_TESTS = ['test/test*.py', 'tests/test*.py'];

export class PythonRuntime implements Runtime {
  readonly name = 'python';
  readonly prunesOutputFolders = true;
  readonly validate = validatePython;
  readonly stem = fileStem;
  private probe?: Promise<Interpreter>;

  constructor(readonly setting: RuntimeSetting) {}

  /** The path of the chosen interpreter, without starting it. */
  get program(): string {
    return choosePython(this.setting.host, this.setting.python());
  }

  interpreter(): Promise<Interpreter> {
    this.probe ??= probeInterpreter(this.setting.host, this.program);
    return this.probe;
  }

  async buildFolderName(project: Project, folder: 'lib' | 'temp' | 'scripts'): Promise<string> {
    if (folder === 'lib' && !project.extModules?.length) return folder;
    const { version, platform, cacheTag } = await this.interpreter();
    return folder === 'scripts' ? `scripts-${version}` : `${folder}.${platform}-${cacheTag}`;
  }

  async library(project: Project, tree: SourceTree): Promise<FileSet> {
    return pythonLibrary(project, tree);
  }

  async bindScripts(scripts: FileSet, executable?: string): Promise<FileSet> {
    if (!isPythonScript(scripts)) return scripts;
    return bindPythonScripts(scripts, executable ?? (await this.interpreter()).executable, CURRENT_PLATFORM);
  }

  async payload(project: Project, tree: SourceTree, { lib, scripts }: Built): Promise<Payload> {
    return {
      name: project.name,
      version: project.version,
      lib,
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
      ...librarySources(project, tree).values(),
      ...CUSTOMARY_TESTS.flatMap((pattern) => tree.glob(pattern)),
    ];
  }

  async sdistAdditions(project: Project, tree: SourceTree): Promise<FileSet> {
    return staticSetupFiles(project, tree).addData('PKG-INFO', metadataText(project, tree, '2.2'));
  }

  async installer(): Promise<Installer> {
    const [{ PythonInstaller }, interpreter] = await Promise.all([
      import('./installer.js'),
      this.interpreter(),
    ]);
    return new PythonInstaller(this.setting.host, interpreter);
  }
}
