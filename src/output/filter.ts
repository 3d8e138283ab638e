import { dirname, join, normalize, sep } from 'node:path';
import { DEFAULT_TIME } from '../archive/time.js';
import { Content } from '../files/content.js';
import { statOf, type TreeItem } from '../files/listings.js';
import { isOwnExecutable } from '../files/own-executable.js';
import {
  DRAFT_NAME,
  LEDGER_NAME,
  NODE_RECORD_NAME,
  TEMPORARY_SUFFIX,
  UNFINISHED_NAME,
  WORK_FOLDER_MARK,
} from '../files/own-output.js';
import { displayPath } from '../files/paths.js';
import { scanText } from '../files/text.js';
import { DiskView } from '../host/disk-view.js';
import { isArtifactOf, isSignature, type Subject } from './artifact-metadata.js';
import { isCutArchive, isNamedAfter } from './cut-artifact.js';
import { IN_PLACE, type Ledger, parseLedger } from './ledger.js';
import { Ownership, type SourceLayout } from './ownership.js';

const SUFFIXES = ARTIFACT_SUFFIXES.split(' ');

export interface OutputPlaces {
  buildFolders: readonly string[];
  distFolders: readonly string[];
  /** The other members of a workspace, if their artifacts land within the project. */
  neighbours?: readonly { project: Subject; distFolders: readonly string[] }[];
  project(): (Subject & SourceLayout) | undefined;
  warn?(text: string): void;
}

export type OutputFilter = (folder: string, items: TreeItem[]) => TreeItem[];

interface ReadLedger {
  base: string;
  /** The ledger's change time when it was read. */
  changed?: number;
  ledger: Ledger;
  ownership: Ownership;
}

/** A cheap first test. Only the file's metadata makes it an artifact. */
function isNamedLikeArtifact(name: string): boolean {
  return /[-_]\d/.test(name) && SUFFIXES.some((suffix) => name.endsWith(suffix));
}

/**
 * Makes the filter that hides pkgsetup's output from a project's tree: what a ledger proves, wherever one
 * turns up, and the project's artifacts in the dist folders. Every other file in those folders stays.
 */
export function outputFilter(
  root: string,
  { buildFolders, distFolders, neighbours = [], project, warn }: OutputPlaces,
): OutputFilter {
  const disk = new DiskView();
  const ledgers = new Map<string, ReadLedger>();
  const writtenFolders = new Set<string>();
  const readLedger = (base: string): ReadLedger => {
    const file = join(base, LEDGER_NAME);
    const stats = statOf(file);
    const known = ledgers.get(base);
    if (known && known.changed === stats?.ctimeMs) return known;
    const ledger = parseLedger(scanText(disk.read(file)?.content), base);
    for (const path of ledger.keys()) writtenFolders.add(path.slice(0, path.lastIndexOf(sep)));
    const read = { base, changed: stats?.ctimeMs, ledger, ownership: new Ownership(root, base, project) };
    ledgers.set(base, read);
    return read;
  };
  const isWrittenBy = (read: ReadLedger, path: string): boolean => {
    const written = read.ledger.get(path);
    const present = written && disk.read(path);
    if (!present) return false;
    const verdict = read.ownership.verdictOn(present, written);
    if (verdict === 'ours') return true;
    // A build may have replaced it since the ledger was read.
    if (verdict === 'theirs')
      return readLedger(read.base) !== read && isWrittenBy(readLedger(read.base), path);
    // Shipping an old build would be as wrong as hiding a source, and here it is far more likely.
    if (written.command !== IN_PLACE && !read.ownership.isInBuildFolder(path)) return false;
    const ledgerFile = displayPath(root, join(read.base, LEDGER_NAME));
    warn?.(
      `files that ${ledgerFile} lists without proof are left out as build output\n  Run 'pkgsetup build' to renew it; if they are yours, remove the list.`,
    );
    return true;
  };
  const isArtifact = (path: string, name: string): boolean => {
    if (name.endsWith('.asc')) return isArtifact(path.slice(0, -4), name.slice(0, -4)) && isSignature(path);
    const own = project();
    // Earlier artifacts may have had another name. Among the sources, another project's is there on purpose.
    const subject = own && (dirname(path) === root ? own : { ...own, orMadeAt: DEFAULT_TIME });
    if (subject && (isNamedLikeArtifact(name) || name.endsWith('.spec')) && isArtifactOf(subject, path))
      return true;
    if (own && isNamedLikeArtifact(name) && isNamedAfter(own.name, name) && isCutArchive(path)) return true;
    if (/\.([cm]?[jt]s|map|json|gz|tgz|zip|whl)$/.test(name) || !statOf(path)?.isFile()) return false;
    return isOwnExecutable(Content.file(path));
  };
  for (const folder of buildFolders) readLedger(folder);
  const rootPrefix = join(root, '_').slice(0, -1);
  return (folder, items) => {
    if (folder !== '' && items.some(({ name }) => name === NODE_RECORD_NAME || name === WORK_FOLDER_MARK))
      return [];
    const absolute = folder === '' ? root : rootPrefix + (sep === '/' ? folder : normalize(folder));
    if (items.some(({ name }) => name === LEDGER_NAME)) readLedger(absolute);
    const holdsArtifacts = distFolders.includes(absolute);
    const holdsWritten = writtenFolders.has(absolute);
    const makers = neighbours.filter((neighbour) => neighbour.distFolders.includes(absolute));
    const isOurs = ({ name, kind }: TreeItem): boolean =>
      name === LEDGER_NAME ||
      name === UNFINISHED_NAME ||
      (name.endsWith(TEMPORARY_SUFFIX) && DRAFT_NAME.test(name)) ||
      (holdsWritten && [...ledgers.values()].some((read) => isWrittenBy(read, join(absolute, name)))) ||
      (holdsArtifacts && kind === 'file' && isArtifact(join(absolute, name), name)) ||
      (makers.length > 0 &&
        isNamedLikeArtifact(name) &&
        makers.some((maker) => isArtifactOf(maker.project, join(absolute, name))));
    const kept = items.filter((item) => !isOurs(item));
    return kept.length < items.length ? kept : items;
  };
}
