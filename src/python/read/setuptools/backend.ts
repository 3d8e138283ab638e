import { isAbsolute } from 'node:path';
import { FileSet } from '../../../files/file-set.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { dataFiles, headerFiles } from '../../../files/standard-files.js';
import type { Project } from '../../../project/project.js';
import { someOf } from '../../../project/words.js';
import type { Built } from '../../../runtime/runtime.js';
import type { SdistContents, SdistRequest } from '../../../runtime/sdist.js';
import { type Payload, withoutEmptyFolders } from '../../../target/payload.js';
import { unboundScripts, wheelScripts } from '../../build/scripts.js';
import type { ChosenPython } from '../../interpreter.js';
import { launchersOf } from '../../metadata/entry-points.js';
import { requirementFields } from '../../metadata/requirements.js';
import type { Backend, BackendWheel, ChosenFiles } from '../backend.js';
import { distInfoFiles, setuptoolsMetadata } from './dist-info.js';
import { setuptoolsLibrary } from './library.js';
import { NAMESPACE_FILE_SUFFIX, withNamespaces } from './namespaces.js';

/** setuptools' rules. A project that a setup.config describes has them too, without their oddities. */
export class SetuptoolsBackend implements Backend {
  readonly coreMetadata = setuptoolsMetadata;

  constructor(private readonly python: ChosenPython) {}

  async distInfo(project: Project, tree: SourceTree): Promise<FileSet> {
    return distInfoFiles(
      project,
      tree,
      project.setuptools ? new FileSet() : (await this.library(project, tree)).files,
    );
  }

  async sdist(request: SdistRequest): Promise<SdistContents> {
    return (await import('./sdist.js')).setuptoolsSdist(request, this.python.setting.reporter);
  }

  async library(project: Project, tree: SourceTree): Promise<ChosenFiles> {
    return setuptoolsLibrary(project, tree);
  }

  async payload(project: Project, tree: SourceTree, { lib, scripts }: Built): Promise<Payload> {
    const namespaces = project.setuptools?.namespacePackages ?? [];
    return {
      name: project.name,
      version: project.version,
      lib:
        namespaces.length > 0 ? withNamespaces(lib, project, (await this.python.interpreter()).version) : lib,
      scripts: unboundScripts(scripts),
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

  async wheel(project: Project, build: () => Promise<Payload>): Promise<BackendWheel> {
    return {
      payload: this.forArchive(project, await build(), 'a wheel'),
      // setuptools tags a wheel abi3 only when the option says so.
      isStableAbi: !project.setuptools && project.extModules?.every(({ pyLimitedApi }) => pyLimitedApi),
    };
  }

  async egg(project: Project, tree: SourceTree, built: Payload): Promise<Payload> {
    const payload = this.forArchive(project, built, 'an egg');
    if (!project.setuptools?.namespacePackages?.length) return payload;
    // An egg shares no folder and is read for no .pth file, so its namespace packages keep their `__init__.py`.
    const whole = new FileSet((await this.library(project, tree)).files).addAll(payload.lib);
    return { ...payload, lib: whole.filter(({ path }) => !path.endsWith(NAMESPACE_FILE_SUFFIX)) };
  }

  isZipSafe(project: Project): boolean | undefined {
    return project.setuptools?.zipSafe;
  }

  conversionObstacle(project: Project): string | undefined {
    if (project.setuptools?.namespacePackages?.length) return 'a setup.config has no namespace_packages';
    // These two change a wheel only as it is packed.
    if (project.dataFiles?.some(({ folder }) => isAbsolute(folder)))
      return 'setuptools has its own place in a wheel for data at an absolute path';
    if (project.extModules?.length && project.extModules.every(({ pyLimitedApi }) => pyLimitedApi))
      return "a setup.config would change the wheel's tag to abi3";
    return undefined;
  }

  protected forArchive(project: Project, payload: Payload, format: string): Payload {
    const warn = (text: string): void => this.python.setting.reporter.warn(text);
    const scripts = wheelScripts(payload.scripts, warn);
    return this.withoutAbsoluteData(project, { ...withoutEmptyFolders(payload, format, warn), scripts });
  }

  /** An archive can't install at an absolute path. setuptools puts such data among the modules, and projects live with it. */
  private withoutAbsoluteData(project: Project, payload: Payload): Payload {
    const absolute = payload.data.filter(({ path }) => path.startsWith('/'));
    if (!(project.setuptools || project.handover) || absolute.size === 0) return payload;
    this.python.setting.reporter.warn(
      `${someOf(absolute.paths())}: this format has no absolute paths, so it goes under site-packages, as with setuptools`,
    );
    return {
      ...payload,
      lib: absolute.map((entry) => ({ ...entry, path: entry.path.slice(1) })).addAll(payload.lib),
      data: payload.data.filter(({ path }) => !absolute.has(path)),
    };
  }
}
