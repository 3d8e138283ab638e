import { resolve } from 'node:path';
import { Content } from '../files/content.js';
import { FILE_MODE, type FileEntry } from '../files/file-set.js';
import { homeOf } from '../files/home.js';
import { statOf } from '../files/listings.js';
import { PkgsetupError } from '../project/errors.js';
import type { Action, Reporter } from '../project/reporter.js';
import { DiskView, type PathKind } from './disk-view.js';
import { acquireLock, lockName, type Release } from './lock.js';
import { EndOfPlan, OFFLINE_ENVIRONMENT, offlineError } from './offline.js';
import type { Environment, ProcessResult, ProcessSettings, SpawnOptions } from './process.js';
import { linkTargetOf, rewrite } from './rewrite.js';
import { System } from './system.js';
import { findProgram } from './which.js';
import { checkWritable } from './writable.js';

/** A change together with what it leaves behind, so that later steps of a dry run can see it. */
export type PlannedAction = Action & {
  leaves?: Omit<FileEntry, 'path'>;
  /** What the action fetches from the network. Under --offline it is refused. */
  downloads?: string;
};

export interface HostSettings extends ProcessSettings {
  dryRun: boolean;
  offline?: boolean;
}

function environmentOf({ env, offline }: HostSettings): Environment {
  return offline ? { ...env, ...OFFLINE_ENVIRONMENT } : env;
}

export function writeAction(entry: FileEntry): PlannedAction {
  const { path, link, content } = entry;
  if (entry.isFolder) return { action: 'write', path, type: 'folder', leaves: entry };
  if (link !== undefined) return { action: 'link', path, target: link, leaves: entry };
  return { action: 'write', path, ...(content.source && { source: content.source }), leaves: entry };
}

/** The one way to change anything. In a dry run it checks and reports the same actions, and does none. */
export class Host {
  readonly env: Environment;
  readonly cwd: string;
  private disk = new DiskView();
  private answers = new Map<string, unknown>();
  private readonly runLocks: Release[] = [];
  private readonly releases: (() => void | Promise<void>)[] = [];
  private readonly shownNames = new Map<string, string>();
  private readonly locks = new Map<string, Promise<Release>>();

  constructor(
    private readonly settings: HostSettings,
    private readonly reporter: Reporter,
    private readonly system: System = new System({ ...settings, env: environmentOf(settings) }),
  ) {
    this.env = environmentOf(settings);
    this.cwd = settings.cwd;
  }

  /** The Host of one member of a workspace. It has its own locks and scratch folders, and sees the same disk. */
  forMember(
    own: Pick<HostSettings, 'cwd' | 'env' | 'dryRun' | 'offline' | 'label'>,
    reporter: Reporter,
  ): Host {
    const { dryRun, offline } = this.settings;
    const settings = {
      ...this.settings,
      ...own,
      dryRun: dryRun || own.dryRun,
      offline: offline || own.offline,
    };
    const host = new Host(
      settings,
      reporter,
      this.system.withSettings({ ...settings, env: environmentOf(settings) }),
    );
    host.answers = this.answers;
    if (dryRun) host.disk = this.disk;
    return host;
  }

  /** Calls `ask` once for each key in a whole run, however many members it has. */
  once<Answer>(key: string, ask: () => Answer): Answer {
    if (!this.answers.has(key)) this.answers.set(key, ask());
    return this.answers.get(key) as Answer;
  }

  /** For choosing a way that needs no network. `perform` refuses the others by itself. */
  get isOffline(): boolean {
    return Boolean(this.settings.offline);
  }

  get home(): string {
    return homeOf(this.env);
  }

  /**
   * Checks and reports `actions`, then lets `work` carry them out.
   * A dry run never calls `work`, and gives undefined.
   */
  async perform<Result>(
    actions: readonly PlannedAction[],
    work: (system: System) => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    this.check(actions);
    for (const { leaves, downloads: _, ...action } of actions) {
      this.reporter.action(this.shown(action));
      if (!this.settings.dryRun) continue;
      if (action.action === 'remove' || action.action === 'move') this.disk.suppose(action.path, null);
      else if (action.action === 'write' || action.action === 'link') {
        this.disk.suppose(action.path, leaves ?? { content: Content.of(''), mode: FILE_MODE });
      }
    }
    return this.settings.dryRun ? undefined : work(this.system);
  }

  /** Like `perform`, where nothing further can be planned without the result. A dry run ends here, saying `why`. */
  async performOrEnd<Result>(
    actions: readonly PlannedAction[],
    why: string,
    work: (system: System) => Promise<Result>,
  ): Promise<Result> {
    const result = await this.perform(actions, work);
    if (this.settings.dryRun) throw new EndOfPlan(why);
    return result as Result;
  }

  /** Writes one file, whole or not at all. A relative path starts at the project folder. */
  async write(path: string, data: string | Uint8Array | Content, mode: number = FILE_MODE): Promise<void> {
    const content = data instanceof Content ? data : Content.of(data);
    const entry = { path: resolve(this.cwd, path), content, mode };
    await this.perform([writeAction(entry)], (system) =>
      system.replaceFiles([entry.path], ([draft]) => system.writeEntry(draft as string, entry)),
    );
  }

  /**
   * Changes a file of the user's. Runs take turns, and the file keeps its owner, mode and links.
   * `change` gets what it holds now, and gives the new bytes, or undefined to leave it.
   */
  async edit(path: string, change: (present: Content | undefined) => Buffer | undefined): Promise<void> {
    const target = linkTargetOf(resolve(this.cwd, path));
    const stats = statOf(target);
    // Hard links have no name in common.
    const inode = stats && stats.nlink > 1 ? [resolve(`/inode/${stats.dev}/${stats.ino}`)] : [];
    await this.whileLocked([target, ...inode], async () => {
      const present = this.read(target);
      const bytes = change(present?.content);
      if (!bytes) return;
      const entry = { path: target, content: Content.of(bytes), mode: present?.mode ?? FILE_MODE };
      await this.perform([writeAction(entry)], (system) => rewrite(system, target, bytes));
    });
  }

  async remove(path: string): Promise<void> {
    const absolute = resolve(this.cwd, path);
    await this.perform([{ action: 'remove', path: absolute }], (system) => system.removeFile(absolute));
  }

  /** Runs a program that changes something. A dry run only reports it, and gives undefined. */
  run(command: readonly string[], options?: SpawnOptions): Promise<ProcessResult | undefined> {
    return this.perform([{ action: 'run', command: [...command] }], (system) => system.run(command, options));
  }

  /** Runs a program that only answers a question. It runs in a dry run too. */
  query(command: readonly string[], options?: SpawnOptions): Promise<ProcessResult> {
    return this.system.run(command, options);
  }

  /** For a question that a tool answers only in files: lends a scratch folder, in a dry run too. */
  inScratch<Result>(use: (folder: string, system: System) => Result | Promise<Result>): Promise<Result> {
    return this.system.withScratch((folder) => use(folder, this.system));
  }

  /**
   * Like `inScratch`, for files that must stay readable until the run ends.
   * Actions call the folder `shownAs`, since its real name differs from run to run.
   */
  scratch(shownAs?: string): { folder: string; system: System } {
    const { folder, release } = this.system.makeScratch();
    this.defer(release);
    if (shownAs) this.shownNames.set(folder, shownAs);
    return { folder, system: this.system };
  }

  private shown(action: Action): Action {
    if (this.shownNames.size === 0) return action;
    const rename = (text: string): string =>
      [...this.shownNames].reduce((result, [folder, name]) => result.replaceAll(folder, () => name), text);
    const fields = Object.entries(action).map(([key, value]) => [
      key,
      Array.isArray(value) ? value.map(rename) : value && rename(value),
    ]);
    return Object.fromEntries(fields) as Action;
  }

  /** Waits until no other run works in `folder`, and keeps others out until this run ends. A dry run takes no lock. */
  async lock(folder: string): Promise<void> {
    this.runLocks.push(await this.acquire([folder], true));
    if (this.runLocks.length === 1) this.defer(() => this.unlock());
  }

  /** Lets others into the folders that `lock` has taken. */
  unlock(): void {
    for (const release of this.runLocks.splice(0)) release();
  }

  /** Like `lock`, for the length of `work`. Nothing else is locked meanwhile, so two runs never wait for each other. */
  async whileLocked<Result>(folders: readonly string[], work: () => Promise<Result>): Promise<Result> {
    const release = await this.acquire(folders, false);
    try {
      return await work();
    } finally {
      release();
    }
  }

  private async acquire(folders: readonly string[], isLent: boolean): Promise<Release> {
    const taken = new Map<string, Release>();
    const named = this.settings.dryRun
      ? []
      : folders.map((folder) => [lockName(resolve(this.cwd, folder)), folder] as const);
    // Every run takes its locks in the same order.
    for (const [name, folder] of named.sort()) {
      const held = this.locks.get(name);
      const onLongWait = (): void => this.reporter.note(`waiting for another pkgsetup run in ${folder}`);
      const turn = held ?? acquireLock(name, { isLent, onLongWait });
      this.locks.set(name, turn);
      const release = await turn;
      if (!held) taken.set(name, release);
    }
    return () => {
      for (const [name, release] of taken) {
        this.locks.delete(name);
        release();
      }
    };
  }

  /** Has `release` called when the run ends, however it ends. */
  defer(release: () => void | Promise<void>): void {
    this.releases.push(release);
  }

  async close(): Promise<void> {
    const failures: unknown[] = [];
    for (const release of this.releases.splice(0).reverse()) {
      try {
        await release();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  /** Stops a real run with `error`. A dry run warns, and goes on to show its plan. */
  refuseRealRun(error: PkgsetupError): void {
    if (!this.settings.dryRun) throw error;
    const [reason = ''] = error.message.split(/:?\n/);
    this.reporter.warn(`the real run will stop: ${reason}${error.hint ? `\n  ${error.hint}` : ''}`);
  }

  findProgram(program: string): string | undefined {
    return findProgram(program, this.env, this.cwd);
  }

  /** The path of a program that the command can't do without; ask before any work is done. */
  requireProgram(program: string, hint: string): string {
    const path = this.findProgram(program);
    if (!path) throw new PkgsetupError('missing-tool', `'${program}' was not found`, { hint });
    return path;
  }

  /** The file or link at the absolute `path`, as the run's earlier steps have left it. */
  read(path: string): FileEntry | undefined {
    return this.disk.read(path);
  }

  /** What stands at the absolute `path`, as the run's earlier steps have left it. Links are not followed. */
  kindOf(path: string): PathKind | undefined {
    return this.disk.kindOf(path);
  }

  /** The names in the absolute `folder`, sorted, as the run's earlier steps have left it. */
  list(folder: string): string[] {
    return this.disk.list(folder);
  }

  /** Fails if `actions` could not be carried out. `perform` does this too; call it to fail before other work. */
  check(actions: readonly PlannedAction[]): void {
    for (const action of this.isOffline ? actions : []) {
      if (action.downloads) throw offlineError(`downloading ${action.downloads}`);
      if (action.action === 'send') throw offlineError(`connecting to ${action.url}`);
    }
    checkWritable(this.disk, actions);
  }
}
