import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Content } from '../../../files/content.js';
import { statOf } from '../../../files/source-tree.js';
import { scanText } from '../../../files/text.js';
import type { Environment, Filter } from '../../../host/process.js';
import type { System } from '../../../host/system.js';
import { messageOf } from '../../../project/errors.js';
import { helperCommand } from '../../interpreter.js';

/** What templates/python/backend.py is told first. */
export interface HookSetting {
  root: string;
  scratch: string;
  backend: string;
  backendPath: string[];
  isSetuptools: boolean;
  /** Whether each hook runs in a fork. */
  forks: boolean;
  /** The folder for a copy of the project. Without it, the backend runs in place until it is about to write. */
  copy?: string;
  /** Files that the copy has in place of the project's, as Latin-1. */
  overlay: Record<string, string>;
  buildFolders: string[];
}

/** Its answer to a call. It is empty if the backend has no such hook. */
export interface HookAnswer {
  /** What the hook made. */
  name?: string;
  requires?: string[];
  /** Where each of setuptools' `data_files` with an absolute path belongs, by its path in the wheel. */
  absoluteData?: Record<string, string>;
  /** The folders that `data_files` lists with no files. */
  emptyFolders?: string[];
  needsCopy?: boolean;
  isMissing?: boolean;
  hasFailed?: boolean;
}

const SHOWN_LINES = 25;

/** An interpreter with the backend loaded, which calls one hook after another. */
export class HookProcess {
  private readonly child: Filter;
  private readonly lines: AsyncIterator<string>;
  private readonly log: string;

  constructor(system: System, python: string, env: Environment, setting: HookSetting) {
    this.log = join(setting.scratch, 'log');
    this.child = system.filter(helperCommand(python, 'backend.py'), { env });
    const forget = system.onInterrupt(this.child.stop);
    this.child.finished.then(forget, forget);
    this.lines = createInterface({ input: this.child.output })[Symbol.asyncIterator]();
    this.child.input.write(`${JSON.stringify({ ...setting, log: this.log })}\n`);
  }

  async call(hook: string, output: string): Promise<HookAnswer> {
    this.child.input.write(`${JSON.stringify([hook, output])}\n`);
    // A sitecustomize module may print before the answer does.
    for (let line = await this.lines.next(); !line.done; line = await this.lines.next())
      if (line.value.startsWith('{"pkgsetup"')) return JSON.parse(line.value).pkgsetup;
    return { hasFailed: true };
  }

  /** Gives what is known of how it ended, if that was badly. */
  close(): Promise<string> {
    this.child.input.end();
    return this.child.finished.then(() => '', messageOf);
  }

  /** Ends the process, and gives the end of what the last hook printed. */
  async lastWords(): Promise<string> {
    const ending = await this.close();
    const printed = statOf(this.log) ? scanText(Content.file(this.log)) : '';
    return `${printed}${ending}`.trim().split('\n').slice(-SHOWN_LINES).join('\n');
  }
}
