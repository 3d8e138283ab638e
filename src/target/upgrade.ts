import { type FileEntry, FileSet } from '../files/file-set.js';
import type { System } from '../host/system.js';
import { PkgsetupError } from '../project/errors.js';
import { someOf } from '../project/words.js';
import { isBelow } from './install-target.js';
import { type Installed, type Inventory, titleOf } from './installed.js';
import { hasSameBytes, Placement } from './placement.js';
import type { Workplace } from './recovery.js';
import { keptWarnings, planRemoval } from './removal.js';
import { applyChange, type Derivation, type Deriver } from './transaction.js';

/** The bytecode of a layout's modules. */
export interface Bytecode {
  /** Layout paths. */
  files: { path: string; source: string; level: number }[];
  /** Starts the compilers. In `jobs`, `name` is the source's layout path, and the rest is on this disk. */
  start(system: System, jobs: readonly BytecodeJob[]): Deriver;
}

export interface BytecodeJob extends Derivation {
  name: string;
  level: number;
}

export interface InstallRequest {
  name: string;
  version: string;
  /** By layout path. */
  files: FileSet;
  bytecode?: Bytecode;
  /** Makes the record. Without it, only a part is installed, and the rest of an old version stays. */
  record?(files: FileSet, derived: Iterable<string>): FileSet;
  force: boolean;
}

export interface InstallOutcome {
  /** The layout path of every file of the install. */
  paths: string[];
  /** How many of them were in place already. */
  unchanged: number;
  /** The layout path of every empty folder. */
  folders: string[];
  /** The versions that it took the place of. */
  replaced: string[];
}

/** macOS and Windows usually see one file in two names that differ in case. */
const fileKey = (path: string): string => (process.platform === 'linux' ? path : path.toLowerCase());

/** What one distribution adds to a transaction. */
interface Share {
  changed: FileEntry[];
  jobs: BytecodeJob[];
  records: FileEntry[];
  /** By layout path. A module that does not compile has no bytecode, which the record learns before it is written. */
  derived: Set<string>;
  outcome(): InstallOutcome;
}

function refuseUnlisted(leaving: readonly Installed[]): void {
  const unlisted = leaving.find((installed) => !installed.contents().isComplete);
  if (!unlisted) return;
  const problem = `${titleOf(unlisted)} was installed without a list of its files, so it can't be replaced`;
  throw new PkgsetupError('conflict', problem, {
    file: unlisted.record,
    hint: 'Remove it with the tool that installed it; or add --force to write over it.',
  });
}

/** Where two of the distributions have one path, both get the first one's file, if that serves both. */
function shareFiles({ store }: Inventory, requests: readonly InstallRequest[]): void {
  const firsts = new Map<string, [FileEntry, InstallRequest]>();
  for (const request of requests.length > 1 ? requests : []) {
    for (const entry of request.files) {
      const [first, owner] = firsts.get(entry.path) ?? [];
      if (!first || !owner) firsts.set(entry.path, [entry, request]);
      else if (request.force || hasSameBytes(first, entry) || store.canShare(first, entry))
        request.files.add(first);
      else
        throw new PkgsetupError('conflict', `${titleOf(owner)} and ${titleOf(request)} both have this file`, {
          file: entry.path,
          hint: "Install them in two places; or add --force to keep the first one's.",
        });
    }
  }
}

function planShare(inventory: Inventory, placement: Placement, request: InstallRequest): Share {
  const { target } = inventory;
  const { files, bytecode, record } = request;
  const onDisk = (entry: FileEntry): FileEntry => {
    const path = target.locate(entry.path);
    return path === entry.path ? entry : { ...entry, path };
  };
  const old = inventory.find(request.name);
  const compiled = bytecode?.files.filter(({ path }) => !files.has(path)) ?? [];
  const derived = new Set(compiled.map(({ path }) => path));
  const written = new Map<string, FileEntry>();
  const standing = new FileSet();
  for (const entry of files) {
    const located = onDisk(entry);
    const present = placement.reuse(located);
    if (!present) written.set(entry.path, located);
    standing.add(present ? { ...present, path: entry.path } : entry);
  }
  const jobs = compiled.flatMap(({ path, source, level }): BytecodeJob[] => {
    const isCurrent = placement.occupant(target.locate(path)) && !written.has(source);
    return isCurrent
      ? []
      : [{ path: target.locate(path), source: onDisk(files.get(source) as FileEntry), name: source, level }];
  });
  const changed = [...written.values()];
  const changedFiles = changed.filter(({ isFolder }) => !isFolder);
  const recordFiles = record?.(standing, derived) ?? new FileSet();
  const records = record
    ? [...recordFiles].map(onDisk)
    : old.flatMap((installed) =>
        changedFiles.some(({ path }) => installed.claim(path)) ? installed.amend(changedFiles) : [],
      );
  for (const { path } of records) placement.occupant(path);
  placement.confirm(titleOf(request), record !== undefined || old.length > 0);
  // Read now: the old record is about to go.
  const replaced = record ? old.map(({ version }) => version) : [];
  const paths = files.withoutFolders().paths();
  const outcome = (): InstallOutcome => ({
    paths: [...paths, ...derived, ...recordFiles.paths()].sort(),
    folders: files.folders(),
    unchanged: paths.length - changedFiles.length + compiled.length - jobs.length,
    replaced,
  });
  return { changed, jobs, records, derived, outcome };
}

function onceEach<Item extends { path: string }>(items: readonly Item[]): Item[] {
  return [...new Map(items.map((item) => [item.path, item])).values()];
}

/**
 * Plans and checks the install or upgrade of distributions of one runtime. The result carries it out, in one
 * transaction that is named after the last. The caller holds the target.
 */
export function prepareInstall(
  place: Workplace,
  inventory: Inventory,
  requests: readonly InstallRequest[],
): () => Promise<InstallOutcome[]> {
  const { host, report } = place;
  const { target, store } = inventory;
  const last = requests.at(-1) as InstallRequest;
  const { force } = last;
  shareFiles(inventory, requests);
  const old = requests.flatMap(({ name }) => inventory.find(name));
  const leaving = last.record ? old : [];
  if (!force) refuseUnlisted(leaving);
  const wanted = new Set(
    (leaving.length > 0 ? requests : [])
      .flatMap(({ files, bytecode }) => [...files.unsorted(), ...(bytecode?.files ?? [])])
      .map(({ path }) => fileKey(target.locate(path))),
  );
  const removal = planRemoval(host, inventory, {
    leaving,
    force,
    stays: (path) => wanted.has(fileKey(path)),
  });
  const { removed } = removal;
  const placement = new Placement(host, inventory, old, removed, force);
  const shares = requests.map((request) => planShare(inventory, placement, request));
  const changed = onceEach(shares.flatMap((share) => share.changed));
  const jobs = onceEach(shares.flatMap((share) => share.jobs));
  const records = shares.flatMap((share) => share.records);
  const changedFiles = changed.filter(({ isFolder }) => !isFolder);

  // Bytecode from any interpreter would be stale, and may look fresh: it knows its source only by size and second.
  const replacedModules = changedFiles.filter(({ path }) => placement.occupant(path)).map(({ path }) => path);
  for (const path of store.byproducts(replacedModules).files) removed.add(path);
  for (const { path } of [...changedFiles, ...jobs, ...records]) removed.delete(path);

  const oldTitle = someOf([...new Set(old.map(titleOf))]) || titleOf(last);
  const isOldFolder = (path: string): boolean =>
    leaving.some((installed) => installed.claim(path)?.isFolder) && host.kindOf(path) === 'folder';
  const saved = new Set<string>();
  const start = (system: System): Deriver => {
    const deriver = (requests.flatMap(({ bytecode }) => bytecode ?? [])[0] as Bytecode).start(system, jobs);
    return {
      stop: () => deriver.stop(),
      async run(locate, save) {
        await deriver.run(locate, (path, bytes) => {
          save(path, bytes);
          saved.add(path);
        });
        const failed = new Set(jobs.map(({ path }) => path).filter((path) => !saved.has(path)));
        for (const { derived } of shares)
          for (const path of derived) if (failed.has(target.locate(path))) derived.delete(path);
      },
    };
  };
  return async () => {
    await applyChange(place, target, {
      title: `install of ${titleOf(last)}`,
      removed: [...removed].sort(),
      emptied: removal.emptied,
      removedFolders: [
        ...removal.removedFolders.filter((folder) => !changed.some(({ path }) => isBelow(folder, path))),
        ...changedFiles.map(({ path }) => path).filter(isOldFolder),
      ],
      files: changed,
      derived: { files: jobs, start },
      records,
    });
    for (const warning of keptWarnings(removal, oldTitle)) report.warn(warning);
    const heading = `replacing files of ${oldTitle} that were changed after the install:`;
    if (placement.overwritten.length > 0) report.warn([heading, ...placement.overwritten].join('\n  '));
    return shares.map(({ outcome }) => outcome());
  };
}
