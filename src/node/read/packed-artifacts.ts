import { relative } from 'node:path';
import { leadsOutside, parentOf, toSlashes } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import type { Artifact, Reporter } from '../../project/reporter.js';
import { someOf } from '../../project/words.js';
import { readPackageJson } from './node-modules.js';
import { wouldNpmPack } from './npm-selection.js';

/** npm leaves its own tarballs where the next `npm pack` finds them, so without `files` these are no news. */
const SOURCE_ARCHIVE = /\.(tgz|tar(\.\w+)?|zip)$/;

export function warnOfPackedArtifacts(
  reporter: Reporter,
  tree: SourceTree,
  artifacts: readonly Pick<Artifact, 'path'>[],
): void {
  const json = readPackageJson(tree.root);
  if (!json) return;
  const packed = artifacts
    .map(({ path }) => toSlashes(relative(tree.root, path)))
    .filter((path) => !leadsOutside(path) && (json.files || !SOURCE_ARCHIVE.test(path)))
    .filter((path) => wouldNpmPack(tree, json, path));
  if (packed.length === 0) return;
  const patterns = new Set(
    packed.map((path) => {
      const suffix = /\.(tar\.\w+|tar|tgz|zip|deb|rpm|exe)$/.exec(path)?.[0];
      return suffix ? `${parentOf(path)}/*${suffix}`.replace(/^\//, '') : path;
    }),
  );
  const quoted = (start: string): string => [...patterns].map((pattern) => `"${start}${pattern}"`).join(', ');
  const ignoreFile = tree.isFile('.npmignore') ? '.npmignore' : '.gitignore';
  const remedy = json.files
    ? `Add ${quoted('!')} to the end of 'files' in package.json`
    : `Add ${quoted('')} to ${ignoreFile}`;
  reporter.warn(
    `'npm pack' and 'npm publish' would ship ${someOf(packed)}\n  ${remedy}, or choose another folder with --dist-dir.`,
  );
}
