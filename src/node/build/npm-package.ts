import { isDeepStrictEqual } from 'node:util';
import { markedEncoding } from '../../files/encoding.js';
import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { joinPath } from '../../files/paths.js';
import { runnableScript, withPlainText } from '../../files/plain-text.js';
import { Selection } from '../../files/selection.js';
import type { SourceTree } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import { describePlace } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import { Problems } from '../../project/problems.js';
import { isRecord, type JsonObject, type Project } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import type { RuntimeSetting } from '../../runtime/runtime.js';
import type { PackageFolder } from '../managers/contents.js';
import { INSTALLED_FIELDS, usesProtocols } from '../managers/manager.js';
import type { Packing } from '../managers/packing.js';
import { fieldRule } from '../read/ignore-rules.js';
import { readPackageJson } from '../read/node-modules.js';
import { bundledFiles, npmChoices } from '../read/npm-selection.js';
import { commandsOf, describedPackageJson, formatPackageJson, textsIn } from '../read/package-json.js';
import { isUnpackedSdist, listedSources } from '../read/sources.js';
import { addonPaths, IMPLIED_ENDINGS } from '../typescript/compiled-names.js';
import { addLaunchers } from './launchers.js';
import { type Lifecycle, lacksDevDependencies } from './lifecycle.js';
import type { Library } from './sdist.js';

const ENTRY_KEYS = ['main', 'bin', 'exports'] as const;

/** The files that an entry field names, and that `has` does not find. */
function missingTargets(json: JsonObject, key: string, has: (path: string) => boolean): string[] {
  const endings = key === 'main' ? [...IMPLIED_ENDINGS, '/package.json'] : [''];
  return [...new Set(textsIn(json[key]))].filter(
    (target) =>
      !(target.startsWith('./') && has(target.slice(2))) &&
      !(key === 'exports' && /\*|\/$/.test(target)) &&
      target !== '' &&
      !endings.some((ending) => has(joinPath(`./${target}${ending}`))),
  );
}

function checkEntries(
  { reporter }: RuntimeSetting,
  project: Project,
  json: JsonObject,
  has: (path: string) => boolean,
  tree: SourceTree,
): void {
  const problems = new Problems();
  for (const key of ENTRY_KEYS) {
    const missing = missingTargets(json, key, has);
    if (missing.length === 0) continue;
    const origin = project.origins[key];
    const problem = `${someOf(missing.map((path) => `'${path}'`))} ${missing.length > 1 ? 'are' : 'is'} not in the package`;
    const isUnbuilt = isRecord(json.scripts) && json.scripts.build;
    const hint = missing.some((path) => tree.isFile(joinPath(`./${path}`)))
      ? "Add it to 'files' in package.json, or take it out of the ignore file."
      : isUnbuilt
        ? "Run 'npm run build' first, or list the sources under packages in a setup.config."
        : 'Correct the path.';
    // npm packs such a package, so only our own sources are held to the rule.
    if (origin && origin.source !== 'manifest') problems.addFault(badValue(origin, problem, hint));
    else reporter.warn(`${describePlace(origin ?? { file: 'package.json', key })}: ${problem}\n${hint}`);
  }
  problems.throwIfAny(project);
}

/** The folder that is packed, the package.json that ships, and what the project's manager chooses there. */
async function choose(
  project: Project,
  tree: SourceTree,
  lifecycle: Lifecycle,
  packing: Packing | undefined,
  warn: (text: string) => void,
): Promise<{ folder: PackageFolder; json: JsonObject; chosen: Selection }> {
  if (!packing || packing.isAstray) {
    const written = readPackageJson(tree.root) ?? {};
    const json = describedPackageJson(project, written);
    if (!packing) warnOfProtocols(json, warn);
    return {
      folder: { tree, path: '', written, applied: written },
      json,
      chosen: npmChoices(tree, json, warn),
    };
  }
  const [{ packageFolder }, { managerChoices }] = await Promise.all([
    import('../managers/contents.js'),
    import('../managers/selection.js'),
  ]);
  const folder = packageFolder(packing, tree, warn, lifecycle.isOutputPending);
  const json = packing.resolved(describedPackageJson(project, folder.applied), folder.tree.root, warn);
  return { folder, json, chosen: managerChoices(packing, folder.tree, json, warn) };
}

function warnOfProtocols(json: JsonObject, warn: (text: string) => void): void {
  if (usesProtocols(json, INSTALLED_FIELDS))
    warn(
      "package.json: npm can't install its workspace: or catalog: ranges, and they ship as they are\n  If another manager runs this project, name it in 'packageManager'.",
    );
}

/** `chosen` with sources that start at the project's folder. A file that moves outranks the one at its new path. */
function fromProject(chosen: Selection, folder: string): Selection {
  if (folder === '') return chosen;
  const selection = new Selection();
  for (const [path, { source = path, rule }] of chosen.choices())
    selection.forceInclude(joinPath(folder, source), rule, path);
  for (const [source, rule] of chosen.exclusions()) selection.excludeSource(joinPath(folder, source), rule);
  return selection;
}

/** The package root of a project that leaves the choice of files to package.json: what its package manager packs. */
export async function npmPackage(
  setting: RuntimeSetting,
  project: Project,
  projectTree: SourceTree,
  generated: FileSet,
  lifecycle: Lifecycle,
  packing: Packing | undefined,
): Promise<Library> {
  const directory = packing?.directory(project.packageJson ?? {});
  const isBuilt = (): boolean =>
    directory
      ? projectTree.isFile(`${directory}/package.json`)
      : ENTRY_KEYS.every(
          (key) =>
            missingTargets(project.packageJson ?? {}, key, (path) => projectTree.isFile(path)).length === 0,
        );
  if (lifecycle.isDue && lacksDevDependencies(project) && isBuilt())
    lifecycle.skip('the devDependencies are not installed, and the entry files are there already');
  await lifecycle.prepare();

  const warn = (text: string): void => setting.reporter.warn(text);
  const { folder, json, chosen } = await choose(project, projectTree, lifecycle, packing, warn);
  const { tree, written } = folder;
  // The description is for pkgsetup alone, so adding one changes no package.
  const own = { text: 'it is for pkgsetup alone' };
  for (const { name } of json.files ? [] : tree.list(''))
    if (name.startsWith('setup.config.')) chosen.exclude(name, own);
  if (isUnpackedSdist(project, tree)) chosen.exclude('PKG-INFO', own);
  if (
    chosen.has('MANIFEST') &&
    scanText(tree.entry('MANIFEST').content).startsWith('# file GENERATED by pkgsetup')
  )
    chosen.exclude('MANIFEST', own);
  const files = chosen.files(tree);
  packing?.setModes(files, json);
  const selection = fromProject(chosen, folder.path);
  const bundled = bundledFiles(tree.root, json, warn);
  files.addAll(bundled);
  if (folder.path === '')
    selection.includeAll(
      bundled.paths().filter((path) => tree.isFile(path)),
      fieldRule('bundleDependencies', 'a bundled dependency'),
    );
  for (const [path, source] of listedSources(project, projectTree).data) {
    files.add(projectTree.entry(source, path));
    if (projectTree.isFile(path))
      selection.include(path, { text: 'package data', origin: project.origins.packageData });
  }

  // npm can't read UTF-16. It passes over a UTF-8 mark, so that one stays.
  for (const { path } of tree.list('').filter(({ name }) => /^(package\.json$|readme)/i.test(name))) {
    const entry = files.get(path);
    if (entry && markedEncoding(entry.content.bytes())?.name.startsWith('utf-16'))
      files.add(withPlainText(entry));
  }

  const planned = new Set(addonPaths(project));
  const has = (path: string): boolean => files.has(path) || generated.has(path) || planned.has(path);
  if (!lifecycle.isOutputPending) checkEntries(setting, project, json, has, tree);
  const commands = commandsOf(json, tree);
  for (const path of Object.values(commands)) {
    const entry = files.get(path);
    if (entry)
      files.add({
        ...(markedEncoding(entry.content.bytes()) ? runnableScript(entry) : entry),
        mode: EXECUTABLE_MODE,
      });
  }
  const problems = new Problems();
  const launchers = addLaunchers(project, files, problems, (module) => {
    const paths = IMPLIED_ENDINGS.map((ending) => joinPath(module + ending));
    return paths.find(has) ?? (lifecycle.isOutputPending ? paths[0] : undefined);
  });
  problems.throwIfAny(project);
  if (Object.keys(launchers).length > 0) json.bin = { ...commands, ...launchers };
  if (!isDeepStrictEqual(json, written)) files.addData('package.json', formatPackageJson(json));
  return { files, selection };
}
