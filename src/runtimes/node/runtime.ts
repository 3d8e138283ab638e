import { FileSet } from '../../files/file-set.js';
import { nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { dataFiles, headerFiles, licenseFiles } from '../../files/standard-files.js';
import type { Payload } from '../../install/payload.js';
import { formatMetadata, metadataFields } from '../../project/core-metadata.js';
import type { Project } from '../../project/project.js';
import type { Installer } from '../installer.js';
import type { Built, Runtime, RuntimeSetting } from '../runtime.js';
import type { Lifecycle } from './lifecycle.js';
import { commandsOf, formatPackageJson, packageJsonIn } from './package-json.js';
import { bindNodeScripts } from './scripts.js';
import { usesNpmSelection } from './sources.js';
import { semverOf, validateNode } from './validate.js';

export class NodeRuntime implements Runtime {
  readonly name = 'node';
  /** Many Node projects keep their own code there. */
  readonly prunesOutputFolders = false;
  readonly validate = validateNode;
  private scripts?: Lifecycle;
  /** The package as it was built to choose an sdist's files. */
  private forSdist?: FileSet;

  constructor(readonly setting: RuntimeSetting) {}

  stem({ name, version }: Pick<Project, 'name' | 'version'>): string {
    return `${name.replace(/^@/, '').replace('/', '-')}-${version}`;
  }

  async buildFolderName(_: Project, folder: string): Promise<string> {
    return folder;
  }

  async lifecycle(project: Project, tree: SourceTree): Promise<Lifecycle> {
    this.scripts ??= new (await import('./lifecycle.js')).Lifecycle(this.setting, project, tree);
    return this.scripts;
  }

  async library(project: Project, tree: SourceTree, generated: FileSet): Promise<FileSet> {
    if (!usesNpmSelection(project))
      return (await import('./library.js')).nodeLibrary(this.setting, project, tree, generated);
    const { npmPackage } = await import('./npm-package.js');
    return npmPackage(this.setting, project, tree, generated, await this.lifecycle(project, tree));
  }

  async bindScripts(scripts: FileSet, executable?: string): Promise<FileSet> {
    return bindNodeScripts(scripts, executable);
  }

  async payload(project: Project, tree: SourceTree, { lib, scripts }: Built): Promise<Payload> {
    const bin = commandsOf(packageJsonIn(lib), lib);
    return {
      name: project.name,
      version: semverOf(project.version) ?? project.version,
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
    this.forSdist = await this.library(project, tree, new FileSet());
    if (usesNpmSelection(project)) return this.forSdist.paths().filter((path) => tree.isFile(path));
    return (await import('./package-plan.js')).nodeSourceFiles(project, tree);
  }

  /** npm builds nothing when it installs a tarball, so the built package lies beside its sources. */
  async sdistAdditions(project: Project, tree: SourceTree, sources: FileSet): Promise<FileSet> {
    const lib = this.forSdist ?? (await this.library(project, tree, new FileSet()));
    // A file that the build only copies is in the sdist if the manifest left its source in.
    const kept = new Set([...sources].map(({ content }) => content.source));
    const files = lib.filter(
      ({ path, content }) =>
        content.source === undefined || kept.has(content.source) || path.startsWith('node_modules/'),
    );
    const json = packageJsonIn(lib);
    const scripts = tree
      .listed(project.scripts ?? [], project.origins.scripts)
      .filter((path) => sources.has(path));
    if (project.extModules?.length)
      files.addAll((await import('./binding-gyp.js')).addonBuildFiles(project, tree, sources, json));
    if (scripts.length > 0) {
      json.bin = {
        ...Object.fromEntries(scripts.map((path) => [nameOf(path), path])),
        ...commandsOf(json, lib),
      };
    }
    if (scripts.length > 0 || project.extModules?.length)
      files.addData('package.json', formatPackageJson(json));
    if (!usesNpmSelection(project) && sources.has('tsconfig.json')) {
      const text = (await import('./tsconfig.js')).selfContainedTsconfig(project.root);
      if (text !== undefined) files.addData('tsconfig.json', text);
    }
    const fields = metadataFields(project, {
      leastVersion: '2.2',
      licenseFiles: licenseFiles(project, tree),
    });
    return files.addData('PKG-INFO', formatMetadata(fields, project.longDescription));
  }

  async installer(): Promise<Installer> {
    return new (await import('./installer.js')).NodeInstaller(this.setting.host);
  }
}
