import type { PkgsetupError } from '../project/errors.js';
import type { RuntimeName } from '../project/project.js';
import type { Action, Artifact, Reporter } from '../project/reporter.js';

/** A member is `stopped` when another's failure keeps it from its work. */
export type MemberOutcome = 'done' | 'skipped' | 'failed' | 'stopped';

/** What one member of a workspace did. */
export interface MemberRecord extends Pick<RunRecord, 'commands' | 'artifacts' | 'warnings'> {
  name: string;
  version?: string;
  /** From the workspace's root. */
  folder: string;
  runtime?: RuntimeName;
  private: boolean;
  outcome: MemberOutcome;
  reason?: string;
  error?: Pick<PkgsetupError, 'code' | 'message' | 'hint' | 'file' | 'line' | 'key' | 'data'>;
}

/** What a run did. `--json` prints this. */
export interface RunRecord {
  dryRun: boolean;
  /** In the order in which they finished. */
  commands: { name: string; result?: unknown; member?: string }[];
  actions: Action[];
  artifacts: Artifact[];
  warnings: string[];
  /** Only with `--workspaces` or `--workspace`. Each comes after those that it depends on. */
  members?: MemberRecord[];
}

/** Keeps the record of a run, and passes its news on to a display, if there is one. */
export class Transcript implements Reporter {
  readonly record: RunRecord = { dryRun: false, commands: [], actions: [], artifacts: [], warnings: [] };
  display?: Reporter;
  private readonly warned = new Set<string>();

  step(command: string): void {
    this.display?.step(command);
  }

  action(action: Action): void {
    this.record.actions.push(action);
    this.display?.action(action);
  }

  artifact(artifact: Artifact): void {
    this.record.artifacts.push(artifact);
    this.display?.artifact(artifact);
  }

  note(text: string): void {
    this.display?.note(text);
  }

  print(text: string): void {
    this.display?.print(text);
  }

  /** Several commands may meet the same fault; the user hears of it once. */
  warn(text: string): void {
    if (this.warned.has(text)) return;
    this.warned.add(text);
    this.record.warnings.push(text);
    this.display?.warn(text);
  }

  progress(label: string, done: number, total: number): void {
    this.display?.progress(label, done, total);
  }

  async ask(question: string): Promise<string | undefined> {
    return this.display?.ask?.(question);
  }

  result(name: string, result: unknown, lines: readonly string[]): void {
    this.record.commands.push({ name, result });
    for (const line of lines) this.print(line);
  }
}
