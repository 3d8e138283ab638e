import { constants, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { Content } from '../files/content.js';
import { FILE_MODE, type FileEntry, normalMode } from '../files/file-set.js';
import { statOf } from '../files/source-tree.js';
import { errnoOf, PkgsetupError } from '../project/errors.js';
import type { Action, Reporter } from '../project/reporter.js';
import { acquireLock, lockName, type Release } from './lock.js';
import type { Environment, ProcessResult, ProcessSettings, SpawnOptions } from './process.js';
import { System } from './system.js';
import { canAccess, findProgram } from './which.js';

/** A change together with what it leaves behind, so that later steps of a dry run can see it. */
export type PlannedAction = Action & { leaves?: Omit<FileEntry, 'path'> };

export interface HostSettings extends ProcessSettings {
  dryRun: boolean;
}

export function writeAction(entry: FileEntry): PlannedAction {
  const { path, link, content } = entry;
  if (link !== undefined) return { action: 'link', path, target: link, leaves: entry };
  return { action: 'write', path, ...(content.source && { source: content.source }), leaves: entry };
}

/** The one way to change anything. In a dry run it checks and reports the same actions, and does none. */
export class Host {
  readonly env: Environment;
  readonly cwd: string;
  /** What a dry run would have written, or removed (null), so far. */
  private readonly planned = new Map<string, Omit<FileEntry, 'path'> | null>();
  private readonly releases: (() => void | Promise<void>)[] = [];
  private readonly locks = new Map<string, Promise<Release>>();
  private readonly writableFolders = new Set<string>();

  constructor(
    private readonly settings: HostSettings,
    private readonly reporter: Reporter,
    private readonly system: System = new System(settings),
  ) {
    this.env = settings.env;
    this.cwd = settings.cwd;
  }

  get home(): string {
    return (process.platform === 'win32' ? this.env.USERPROFILE : this.env.HOME) || homedir();
  }

  /**
   * Checks and reports `actions`, then lets `work` carry them out.
   * A dry run never calls `work`, and gives undefined.
   */
  async perform<Result>(
    actions: readonly PlannedAction[],
    work: (system: System) => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    this.checkWritable(actions);
    for (const { leaves, ...action } of actions) {
      this.reporter.action(action);
      if (!this.settings.dryRun) continue;
      if (action.action === 'remove') this.planned.set(action.path, null);
      else if (action.action === 'write' || action.action === 'link') {
        this.planned.set(action.path, leaves ?? { content: Content.of(''), mode: FILE_MODE });
      }
    }
    return this.settings.dryRun ? undefined : work(this.system);
  }

  /** Writes one file, whole or not at all. A relative path starts at the project folder. */
  async write(path: string, data: string | Uint8Array | Content, mode: number = FILE_MODE): Promise<void> {
    const content = data instanceof Content ? data : Content.of(data);
    const entry = { path: resolve(this.cwd, path), content, mode };
    await this.perform([writeAction(entry)], (system) =>
      system.replaceFiles([entry.path], ([draft]) => system.writeEntry(draft as string, entry)),
    );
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

  /** Like `inScratch`, for files that must stay readable until the run ends. */
  scratch(): { folder: string; system: System } {
    const { folder, release } = this.system.makeScratch();
    this.defer(release);
    return { folder, system: this.system };
  }

  /** Waits until no other run works in `folder`, and keeps others out until this run ends. A dry run takes no lock. */
  async lock(folder: string): Promise<void> {
    this.defer(await this.acquire([folder]));
  }

  /** Like `lock`, for the length of `work`. Nothing else is locked meanwhile, so two runs never wait for each other. */
  async whileLocked<Result>(folders: readonly string[], work: () => Promise<Result>): Promise<Result> {
    const release = await this.acquire(folders);
    try {
      return await work();
    } finally {
      release();
    }
  }

  private async acquire(folders: readonly string[]): Promise<Release> {
    const taken = new Map<string, Release>();
    const named = this.settings.dryRun
      ? []
      : folders.map((folder) => [lockName(resolve(this.cwd, folder)), folder] as const);
    // Every run takes its locks in the same order.
    for (const [name, folder] of named.sort()) {
      const held = this.locks.get(name);
      const turn =
        held ?? acquireLock(name, () => this.reporter.note(`waiting for another pkgsetup run in ${folder}`));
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
    for (const release of this.releases.splice(0).reverse()) await release();
  }

  /** Stops a real run with `error`. A dry run warns, and goes on to show its plan. */
  refuseRealRun(error: PkgsetupError): void {
    if (!this.settings.dryRun) throw error;
    this.reporter.warn(`the real run will stop: ${error.message}${error.hint ? `\n${error.hint}` : ''}`);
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
    const planned = this.planned.get(path);
    if (planned === null) return undefined;
    if (planned) return { ...planned, path, content: Content.lazy(() => planned.content.bytes(), path) };
    const stats = linkStatOf(path);
    if (!stats || stats.isDirectory()) return undefined;
    if (stats.isSymbolicLink())
      return { path, content: Content.of(''), mode: normalMode(stats.mode), link: readlinkSync(path) };
    return { path, content: Content.file(path, stats.size), mode: normalMode(stats.mode) };
  }

  /** The names in the absolute `folder`, sorted, as the run's earlier steps have left it. */
  list(folder: string): string[] {
    const names = new Set(statOf(folder)?.isDirectory() ? readdirSync(folder) : []);
    for (const [path, entry] of this.planned) {
      if (!path.startsWith(folder) || !/[\\/]/.test(path[folder.length] ?? '')) continue;
      const [name = '', ...deeper] = path.slice(folder.length + 1).split(/[\\/]/);
      if (entry) names.add(name);
      else if (deeper.length === 0) names.delete(name);
    }
    return [...names].sort();
  }

  /** Fails before anything is changed, and at the same point in a dry run. */
  private checkWritable(actions: readonly Action[]): void {
    const removed = new Set(actions.flatMap((action) => (action.action === 'remove' ? [action.path] : [])));
    const refuse = (file: string, problem: string): PkgsetupError =>
      new PkgsetupError('unwritable', problem, { file, hint: 'Put that right, or choose another place.' });
    const checkFolder = (folder: string): void => {
      if (this.writableFolders.has(folder)) return;
      const isGone = removed.has(folder) || this.planned.get(folder) === null;
      const stats = isGone ? undefined : statOf(folder);
      if (!stats && dirname(folder) !== folder) checkFolder(dirname(folder));
      else if (!stats?.isDirectory()) throw refuse(folder, 'cannot write there: it is a file, not a folder');
      else if (!canAccess(folder, constants.W_OK | constants.X_OK)) {
        throw refuse(folder, 'cannot write there: permission denied');
      }
      this.writableFolders.add(folder);
    };
    for (const action of actions) {
      if (action.action !== 'write' && action.action !== 'link' && action.action !== 'remove') continue;
      checkFolder(dirname(action.path));
      if (action.action === 'remove' || !linkStatOf(action.path)?.isDirectory()) continue;
      if (![...removed].some((path) => path.startsWith(action.path))) {
        throw refuse(action.path, 'cannot write there: it is a folder, not a file');
      }
    }
  }
}

function linkStatOf(path: string): import('node:fs').Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errnoOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}
