import { editSetupCfg, withFrozenKeys } from '../../config/frozen-metadata.js';
import type { FileSet } from '../../files/file-set.js';
import { nameOf } from '../../files/paths.js';
import { makeSourcesPortable } from '../../files/portable-sources.js';
import { Selection } from '../../files/selection.js';
import type { SourceTree } from '../../files/source-tree.js';
import { licenseFiles } from '../../files/standard-files.js';
import { formatMetadata, metadataFields } from '../../project/core-metadata.js';
import type { Project } from '../../project/project.js';
import type { SdistContents, SdistRequest } from '../../runtime/sdist.js';
import { formatManager, MANAGER_FIELD, type PackageManager } from '../managers/manager.js';
import { commandsOf, formatPackageJson, packageJsonIn } from '../read/package-json.js';
import { usesNpmSelection } from '../read/sources.js';

/** The package root. */
export interface Library {
  files: FileSet;
  /** Where package.json chooses the files: the rule that chose each. */
  selection?: Selection;
}

/** The project's files that the library is built from. */
export async function sourcesOf(
  project: Project,
  tree: SourceTree,
  { selection }: Library,
): Promise<Selection> {
  if (selection) return selection;
  const { nodeSourceFiles } = await import('./package-plan.js');
  return new Selection().includeAll(nodeSourceFiles(project, tree), { text: "the package's sources" });
}

/** npm builds nothing when it installs a tarball, so the built package lies beside its sources. */
async function additions(
  project: Project,
  tree: SourceTree,
  sources: FileSet,
  lib: FileSet,
  manager: PackageManager | undefined,
): Promise<FileSet> {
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
  if (scripts.length > 0)
    json.bin = {
      ...Object.fromEntries(scripts.map((path) => [nameOf(path), path])),
      ...commandsOf(json, lib),
    };
  const layout = usesNpmSelection(project)
    ? undefined
    : (await import('./package-plan.js')).planOf(project, tree).layout;
  const hasLayout = layout && layout.outputs.length + layout.entries.length + layout.files.length > 0;
  if (hasLayout) json[(await import('./own-build.js')).LAYOUT_FIELD] = { version: 1, ...layout };
  if (scripts.length > 0 || project.extModules?.length || hasLayout)
    files.addData('package.json', formatPackageJson(json));
  if (!usesNpmSelection(project) && sources.has('tsconfig.json')) {
    const text = (await import('../typescript/tsconfig.js')).selfContainedTsconfig(project.root);
    if (text !== undefined) files.addData('tsconfig.json', text);
  }
  const own = licenseFiles(project, tree);
  const licenses =
    manager && own.length === 0
      ? files.paths().filter((path) => /^(LICEN[CS]E|COPYING)[^/]*$/.test(path))
      : own;
  const fields = metadataFields(project, { leastVersion: '2.2', licenseFiles: licenses });
  if (manager) fields.splice(3, 0, [MANAGER_FIELD, formatManager(manager)]);
  return files.addData('PKG-INFO', formatMetadata(fields, project.longDescription));
}

export async function nodeSdist(
  { project, tree, applyManifest }: SdistRequest,
  build: () => Promise<Library>,
  manager: PackageManager | undefined,
): Promise<SdistContents> {
  let built: Promise<Library> | undefined;
  const library = (): Promise<Library> => (built ??= build());
  const selection = await applyManifest({
    defaults: async () => sourcesOf(project, tree, await library()),
    // Many Node projects keep their own code there.
    prunesOutputFolders: false,
  });
  return {
    selection,
    followsManifest: true,
    async files(staged) {
      const files = selection.files(tree).addAll(staged);
      files.addAll(await additions(project, tree, files, (await library()).files, manager));
      editSetupCfg(files, (text) => withFrozenKeys(text, project.pinned));
      makeSourcesPortable(project, tree, files);
      return files;
    },
  };
}
