import { join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, FILE_MODE, type FileSet } from '../../files/file-set.js';
import { joinPath, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import type { JsonObject } from '../../project/project.js';
import { readPackageJson } from '../read/node-modules.js';
import { packageTree } from '../read/npm-selection.js';
import { formatPackageJson, packageJsonIn } from '../read/package-json.js';
import type { Packing } from './packing.js';
import { publishConfigOf } from './publish-config.js';
import { managerChoices } from './selection.js';

type Warn = (text: string) => void;

/** The folder that is packed, and its package.json. */
export interface PackageFolder {
  tree: SourceTree;
  /** From the project's folder; '' unless `publishConfig.directory` applies. */
  path: string;
  written: JsonObject;
  /** With `publishConfig` applied. */
  applied: JsonObject;
}

function warnOfWhatIsNotApplied(packing: Packing, written: JsonObject, warn: Warn): void {
  const { manager, top } = packing;
  if (manager.name !== 'pnpm') {
    if (publishConfigOf(written).directory && !packing.isPacked)
      warn(
        `package.json: publishConfig.directory: ${manager.name} does not apply it, so the whole folder is packed\n  To pack that folder alone, name it with -C.`,
      );
    return;
  }
  const hooks = ['.pnpmfile.cjs', '.pnpmfile.mjs'].find((name) =>
    readText(join(top, name))?.includes('beforePacking'),
  );
  if (hooks)
    warn(
      `${relative(packing.root, join(top, hooks))}: its beforePacking hook is not run, so package.json may differ from pnpm's`,
    );
}

/** Call it after the scripts, which may write the folder. With `isPending` they were only listed. */
export function packageFolder(
  packing: Packing,
  project: SourceTree,
  warn: Warn,
  isPending: boolean,
): PackageFolder {
  const own = readPackageJson(project.root) ?? {};
  warnOfWhatIsNotApplied(packing, own, warn);
  const path = packing.directory(own) ?? '';
  const tree = path ? project.subtree(path) : project;
  const written = path ? (readPackageJson(tree.root) ?? (isPending ? own : undefined)) : own;
  if (!written) {
    throw new PkgsetupError('not-built', `there is no ${path}/package.json`, {
      file: join(relative(process.cwd(), project.root), 'package.json'),
      key: 'publishConfig.directory',
      hint: 'Build the package first: that folder is what ships.',
    });
  }
  const applied = packing.applied(written);
  const described = packing.described(own);
  for (const key of path ? ['name', 'version'] : []) {
    if (applied[key] !== described[key])
      warn(
        `${path}/package.json: ${key}: '${applied[key]}' ships, but package.json says '${described[key]}'`,
      );
  }
  return { tree, path, written, applied };
}

/** Makes a package that pkgsetup has built from listed sources into what the manager would publish. */
export function finishBuilt(packing: Packing, files: FileSet, warn: Warn): void {
  const json = packing.resolved(packageJsonIn(files), packing.root, warn);
  files.addData('package.json', formatPackageJson(json));
  for (const path of packing.executableFiles(json)) {
    const entry = files.get(path);
    if (entry) files.add({ ...entry, mode: EXECUTABLE_MODE });
  }
  // As data, so that the sdist takes it along.
  for (const license of packing.rootLicenses(files.paths()))
    files.add({
      path: nameOf(joinPath(license)),
      content: Content.of(Content.file(license).bytes()),
      mode: FILE_MODE,
    });
}

/** What the manager packs of another member of the workspace, which is installed as a link to its folder. */
export function memberFiles(packing: Packing, folder: string, json: JsonObject): FileSet {
  const member = packing.forMember(folder);
  const tree = packageTree(folder, json, false);
  // Where the member says so, pnpm's link leads to its `publishConfig.directory` already.
  const published = member.described(json);
  const files = managerChoices(member, tree, published, () => {}).files(tree);
  return isDeepStrictEqual(published, json)
    ? files
    : files.addData('package.json', formatPackageJson(published));
}
