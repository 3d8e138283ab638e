import { CONTENT_KEYS, KEY_NAMES } from '../../../config/keys.js';
import { FileSet } from '../../../files/file-set.js';
import { makeSourcesPortable } from '../../../files/portable-sources.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { dataFiles, headerFiles, licenseFiles } from '../../../files/standard-files.js';
import { decodeText } from '../../../files/text.js';
import type { MetadataField } from '../../../project/core-metadata.js';
import { formatMetadata } from '../../../project/core-metadata.js';
import { describePlace } from '../../../project/errors.js';
import { fieldValues } from '../../../project/metadata-reader.js';
import type { DescriptionKey, Project } from '../../../project/project.js';
import type { Reporter } from '../../../project/reporter.js';
import { someOf } from '../../../project/words.js';
import type { Built } from '../../../runtime/runtime.js';
import type { SdistContents, SdistRequest } from '../../../runtime/sdist.js';
import type { Payload } from '../../../target/payload.js';
import { wheelScripts } from '../../build/scripts.js';
import { standardDistInfo } from '../../metadata/dist-info.js';
import { launchersOf } from '../../metadata/entry-points.js';
import type { Backend, BackendWheel, ChosenFiles } from '../backend.js';
import type { FrozenPyproject } from '../frozen-pyproject.js';
import { freezePyproject } from '../frozen-pyproject.js';
import type { BackendRules, WheelFolder } from './rules.js';

/** The keys whose values pyproject.toml alone would not give again. */
export function overriddenKeys(project: Project): DescriptionKey[] {
  return KEY_NAMES.filter(
    (key) =>
      !['default', 'manifest', undefined].includes(project.origins[key]?.source) ||
      (key === 'version' && project.versionTag) ||
      project.pinned?.[key] !== undefined,
  ).filter((key) => key !== 'runtime' && key !== 'console');
}

/** A backend that pkgsetup stands in for, by that backend's `rules`. */
export class NativeBackend implements Backend {
  constructor(
    private readonly rules: BackendRules,
    private readonly reporter: Reporter,
  ) {}

  get chosenBy(): string {
    return this.rules.name;
  }

  coreMetadata(project: Project, tree: SourceTree): string {
    return formatMetadata(
      this.fields(project, tree),
      this.rules.metadataBody?.(project) ?? project.longDescription,
    );
  }

  async distInfo(project: Project, tree: SourceTree): Promise<FileSet> {
    const standard = standardDistInfo(project, tree, this.coreMetadata(project, tree));
    const files = this.rules.hasFlatLicenses
      ? standard.map((entry) => ({ ...entry, path: entry.path.replace(/^licenses\//, '') }))
      : standard;
    return files.addAll(this.folder(project, tree, 'distInfo'));
  }

  async sdist({ project, tree }: SdistRequest): Promise<SdistContents> {
    const chosen = await this.rules.sdist(project, tree);
    return {
      selection: chosen.selection.generate('PKG-INFO', { text: 'the metadata' }),
      followsManifest: false,
      files: async (staged) => {
        const files = new FileSet(chosen.files).addAll(staged);
        makeSourcesPortable(project, tree, files);
        await this.freeze(project, files);
        return files.addData('PKG-INFO', this.coreMetadata(project, tree));
      },
    };
  }

  async library(project: Project, tree: SourceTree): Promise<ChosenFiles> {
    for (const key of CONTENT_KEYS) {
      const origin = project.origins[key];
      if (origin)
        this.reporter.warn(
          `${describePlace(origin)}: not used, since the rules of ${this.rules.name} choose the files`,
        );
    }
    return this.rules.library(project, tree);
  }

  async payload(project: Project, tree: SourceTree, { lib, scripts }: Built): Promise<Payload> {
    return {
      name: project.name,
      version: project.version,
      lib,
      scripts: this.folder(project, tree, 'scripts').addAll(
        wheelScripts(scripts, (text) => this.reporter.warn(text)),
      ),
      data: this.folder(project, tree, 'data').addAll(dataFiles(project, tree)),
      headers: this.folder(project, tree, 'headers').addAll(headerFiles(project, tree)),
      metadata: await this.distInfo(project, tree),
      launchers: launchersOf(project.entryPoints),
      requirements: fieldValues(this.fields(project, tree), 'Requires-Dist'),
      pure: !project.extModules?.length,
    };
  }

  async wheel(project: Project, build: () => Promise<Payload>): Promise<BackendWheel> {
    const payload = await build();
    const python = this.rules.pythonTag?.(project) ?? 'py3';
    return { payload, tag: payload.pure ? { python, abi: 'none', platform: 'any' } : undefined };
  }

  generatedSources(project: Project): FileSet {
    return this.rules.generatedSources?.(project) ?? new FileSet();
  }

  conversionObstacle(): string {
    return `the rules of ${this.rules.name} choose its files`;
  }

  private fields(project: Project, tree: SourceTree): MetadataField[] {
    return this.rules.metadata(project, licenseFiles(project, tree));
  }

  private folder(project: Project, tree: SourceTree, folder: WheelFolder): FileSet {
    return this.rules.wheelFolder?.(project, tree, folder) ?? new FileSet();
  }

  /** Writes what pyproject.toml alone would not give again into the sdist's copy, where the real backend finds it. */
  private async freeze(project: Project, files: FileSet): Promise<void> {
    const overridden = overriddenKeys(project);
    if (overridden.length === 0) return;
    const bytes = files.get('pyproject.toml')?.content.bytes();
    const freeze = this.rules.freeze ?? freezePyproject;
    const { text, rest }: FrozenPyproject = bytes
      ? await freeze(decodeText(bytes, 'pyproject.toml'), project, overridden)
      : { rest: overridden };
    if (text) files.addData('pyproject.toml', text);
    if (rest.length === 0) return;
    this.reporter.warn(
      `pyproject.toml names the backend ${this.rules.name}, which does not see ${someOf(rest)}; what it builds may differ`,
    );
  }
}
