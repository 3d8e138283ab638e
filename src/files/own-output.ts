import { join, normalize, relative, resolve, sep } from 'node:path';
import { PkgsetupError } from '../project/errors.js';
import { isRecord } from '../project/project.js';
import { Content } from './content.js';
import { isOwnExecutable } from './own-executable.js';
import { toSlashes } from './paths.js';
import type { TreeItem } from './source-tree.js';
import { parseJson, readText } from './text.js';

/** In the build folder: the list of the files that pkgsetup wrote, and so may replace, remove and must not ship. */
export const LEDGER_NAME = '.pkgsetup-build.json';
/** In the folder of a Node package that pkgsetup installed, which may have been staged inside its own project. */
export const NODE_RECORD_NAME = '.pkgsetup-install.json';
export const TEMPORARY_SUFFIX = '.pkgsetup-tmp';
/** `.NAME.PID-COUNT_MACHINE.pkgsetup-tmp`. Earlier versions wrote no MACHINE. */
export const DRAFT_NAME = /^\..*\.(\d+)-\d+(?:_([0-9a-f]{8}))?\.pkgsetup-tmp$/s;
const LEDGER_VERSION = 1;
const SUFFIXES = ARTIFACT_SUFFIXES.split(' ').flatMap((suffix) => [suffix, `${suffix}.asc`]);
const DOTTED_VERSION = /[-_]\d+\.\d/;

/** The command that wrote each file, by absolute path. */
export type Ledger = Map<string, string>;

export function parseLedger(text: string | undefined, folder: string): Ledger {
  if (text === undefined) return new Map();
  const file = join(folder, LEDGER_NAME);
  const json = parseJson(text, file);
  if (!isRecord(json) || json.version !== LEDGER_VERSION || !isRecord(json.files)) {
    throw new PkgsetupError('config', 'this version of pkgsetup cannot read it', {
      file,
      hint: 'Upgrade pkgsetup, or remove the file together with the built files beside it.',
    });
  }
  const ledger: Ledger = new Map();
  for (const [command, paths] of Object.entries(json.files)) {
    for (const path of Array.isArray(paths) ? paths.map(String) : []) {
      const isPlain = sep === '/' && !/(^|\/)[./]/.test(path);
      ledger.set(isPlain ? `${folder}/${path}` : resolve(folder, path), command);
    }
  }
  return ledger;
}

export function formatLedger(ledger: Ledger, folder: string): string {
  const files: Record<string, string[]> = {};
  for (const path of [...ledger.keys()].sort()) {
    const command = ledger.get(path) as string;
    files[command] ??= [];
    files[command].push(
      toSlashes(path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : relative(folder, path)),
    );
  }
  return `${JSON.stringify({ version: LEDGER_VERSION, files }, null, 1)}\n`;
}

/**
 * Makes the filter that hides pkgsetup's output from a project's tree: what a ledger lists, wherever one
 * turns up, and the artifacts in the dist folders. The project's own files in those folders stay.
 */
export function outputFilter(
  root: string,
  buildFolders: readonly string[],
  distFolders: readonly string[],
  stem: () => string | undefined,
): (folder: string, items: TreeItem[]) => TreeItem[] {
  const written = new Set<string>();
  const writtenFolders = new Set<string>();
  const seen = new Set<string>();
  const readLedger = (folder: string): void => {
    if (seen.has(folder)) return;
    seen.add(folder);
    for (const path of parseLedger(readText(join(folder, LEDGER_NAME)), folder).keys()) {
      written.add(path);
      writtenFolders.add(path.slice(0, path.lastIndexOf(sep)));
    }
  };
  // Earlier artifacts may have had another name or version, so any versioned archive counts.
  const isArtifact = (name: string): boolean =>
    SUFFIXES.some((suffix) => name.endsWith(suffix)) &&
    (DOTTED_VERSION.test(name) || name.startsWith(`${stem()}.`));
  const isExecutable = (path: string): boolean =>
    !/\.([cm]?[jt]s|map|json)$/.test(path) && isOwnExecutable(Content.file(path));
  buildFolders.forEach(readLedger);
  const rootPrefix = join(root, '_').slice(0, -1);
  return (folder, items) => {
    if (folder !== '' && items.some(({ name }) => name === NODE_RECORD_NAME)) return [];
    const absolute = folder === '' ? root : rootPrefix + (sep === '/' ? folder : normalize(folder));
    const hasLedger = items.some(({ name }) => name === LEDGER_NAME);
    if (hasLedger) readLedger(absolute);
    const holdsArtifacts = distFolders.includes(absolute);
    const holdsWritten = writtenFolders.has(absolute);
    const isOurs = ({ name, kind }: TreeItem): boolean =>
      name === LEDGER_NAME ||
      (name.endsWith(TEMPORARY_SUFFIX) && DRAFT_NAME.test(name)) ||
      (holdsWritten && written.has(join(absolute, name))) ||
      (holdsArtifacts && (isArtifact(name) || (kind === 'file' && isExecutable(join(absolute, name)))));
    return items.some(isOurs) ? items.filter((item) => !isOurs(item)) : items;
  };
}
