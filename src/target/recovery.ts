import { join } from 'node:path';
import { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { type Host, type PlannedAction, writeAction } from '../host/host.js';
import { canWriteIn } from '../host/writable.js';
import type { Reporter } from '../project/reporter.js';
import type { InstallTarget } from './install-target.js';
import { type BegunSwap, Journal } from './journal.js';
import { listTree } from './new-folders.js';

export interface Workplace {
  host: Host;
  report: Reporter;
}

/** What undoing a swap removes. A new folder stays if others have put files in it since. */
function takenBack(host: Host, { path, brings }: BegunSwap): string[] {
  const { files } = listTree(host, path);
  const brought = brings && new Set(brings.map((name) => join(path, name)));
  const own = brought ? files.filter((file) => brought.has(file)) : files;
  // An earlier recovery may have got as far as emptying the folder.
  return own.length === files.length && host.kindOf(path) === 'folder' ? [...own, path] : own;
}

/** What settling does to the target, so that the rest of a dry run plans on the settled state. */
function settlingActions(host: Host, journal: Journal): PlannedAction[] {
  const actions = journal.begunSwaps().flatMap(({ path, old, brings }): PlannedAction[] => [
    ...takenBack(host, { path, brings }).map((file): PlannedAction => ({ action: 'remove', path: file })),
    ...(old ? listTree(host, old).files : []).map((file) => {
      const entry = host.read(file) as FileEntry;
      const content = Content.lazy(() => entry.content.bytes());
      return writeAction({ ...entry, content, path: path + file.slice(old?.length) });
    }),
  ]);
  return [...actions, { action: 'remove', path: journal.path }];
}

async function recover({ host, report }: Workplace, journal: Journal, onlyReads: boolean): Promise<void> {
  const subject = `the ${journal.entries.title} in ${journal.folder}`;
  const outcome = journal.phase === 'committed' ? 'finished' : 'undone';
  if (onlyReads && !canWriteIn(journal.folder)) {
    report.warn(
      `${subject} was interrupted; it is pending until a user who can write there runs pkgsetup on it`,
    );
    return;
  }
  const isSettled = await host.perform(settlingActions(host, journal), (system) => {
    journal.settle(system);
    return true;
  });
  report.warn(
    isSettled
      ? `${subject} was interrupted, and is now ${outcome}`
      : `${subject} is pending: unless it is still running, it will be ${outcome} by the next real run`,
  );
}

/** Runs `work` as the only pkgsetup on these targets, after settling what an interrupted run has left there. */
export function withTargets<Result>(
  place: Workplace,
  targets: readonly InstallTarget[],
  work: () => Promise<Result>,
  { onlyReads = false } = {},
): Promise<Result> {
  const folders = [...new Set(targets.flatMap((target) => target.folders))];
  return place.host.whileLocked(folders, async () => {
    for (const folder of folders) {
      const journal = Journal.find(folder);
      if (journal && place.host.kindOf(journal.path)) await recover(place, journal, onlyReads);
    }
    return work();
  });
}
