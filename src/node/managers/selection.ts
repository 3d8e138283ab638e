import { join, relative } from 'node:path';
import { joinPath, nameOf, toSlashes } from '../../files/paths.js';
import type { Selection } from '../../files/selection.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { JsonObject } from '../../project/project.js';
import { foldersUpFrom } from '../read/node-modules.js';
import { npmChoices } from '../read/npm-selection.js';
import { textsIn } from '../read/package-json.js';
import { BUN, LATER_YARN, YARN_1 } from './file-rules.js';
import { isLaterYarn } from './manager.js';
import type { Packing } from './packing.js';
import { walkPackage } from './walk.js';

type Warn = (text: string) => void;

/** pnpm 10's reading of `files`, spelled for npm: a bare name holds at the top only, and a wildcard takes in folders whole. */
function olderFiles(files: readonly string[]): string[] {
  return files.flatMap((written) => {
    const entry = written.includes('/') ? written : written.replace(/^!?/, '$&/');
    const takesFolders = /^(?!!).*[*?{[]/.test(entry) && !entry.endsWith('**');
    return takesFolders ? [entry, `${entry.replace(/\/$/, '')}/**`] : entry;
  });
}

/** pnpm chooses as npm does, but for these. */
function pnpmChoices(
  { manager, workspace }: Packing,
  tree: SourceTree,
  json: JsonObject,
  warn: Warn,
): Selection {
  const isOlder = manager.major < 11;
  const above = foldersUpFrom(tree.root).slice(1);
  const inherits = workspace && !isOlder && !tree.isFile('.npmignore');
  const { directories: _, ...asNpmReads } = json;
  if (typeof json.main === 'string') asNpmReads.main = joinPath(`./${json.main}`);
  const mainFolder =
    typeof asNpmReads.main === 'string' && asNpmReads.main && tree.isFolder(asNpmReads.main)
      ? [`/${asNpmReads.main}`]
      : [];
  if (isOlder && Array.isArray(json.files))
    asNpmReads.files = [...mainFolder, ...olderFiles(textsIn(json.files)), '/npm-shrinkwrap.json'];
  return npmChoices(
    tree,
    asNpmReads,
    warn,
    inherits ? above.slice(0, above.indexOf(workspace.root) + 1).reverse() : [],
  );
}

/** The files of `tree` that the project's manager packs, given the package.json that ships. */
export function managerChoices(packing: Packing, tree: SourceTree, json: JsonObject, warn: Warn): Selection {
  const { manager, workspace } = packing;
  if (manager.name === 'npm') return npmChoices(tree, json, warn);
  if (manager.name === 'bun') return walkPackage(tree, json, BUN, warn);
  if (isLaterYarn(manager)) {
    const isMember = (folder: string): boolean =>
      tree.isFile(`${folder}/package.json`) && Boolean(workspace?.includes(join(tree.root, folder)));
    return walkPackage(tree, json, LATER_YARN, warn, isMember);
  }
  if (manager.name === 'yarn') return walkPackage(tree, json, YARN_1, warn);
  const selection = pnpmChoices(packing, tree, json, warn);
  for (const license of packing.rootLicenses([...selection])) {
    const source = toSlashes(relative(tree.root, license));
    selection.include(source, { text: "the licence at the workspace's root" }, nameOf(source));
  }
  return selection;
}
