import { dirname, join, relative } from 'node:path';
import { Content } from '../files/content.js';
import { UNFINISHED_NAME } from '../files/own-output.js';
import { scanText } from '../files/text.js';
import type { Host } from '../host/host.js';
import { canWriteIn } from '../host/writable.js';

const EVERY_LIBRARY = '*';

/**
 * The commands that began to change a build and did not finish: a line for each, with its library folder.
 * Like a lock, the file is gone after a good run, so it is none of the run's actions.
 */
export class Unfinished {
  private readonly file: string;
  private earlier?: string[];
  private readonly current = new Set<string>();
  private saved = '';

  constructor(
    private readonly host: Host,
    private readonly base: string,
  ) {
    this.file = join(base, UNFINISHED_NAME);
  }

  /** Noted on disk by the next `save`. Without `library`, it concerns them all. */
  begin(command: string, library?: string): void {
    this.current.add(this.lineOf(command, library));
  }

  /** `build` answers for every command. */
  async finish(command: string, library?: string): Promise<void> {
    const own = this.lineOf(command, library);
    this.earlier = this.lines().filter(
      (line) => line !== own && !(command === 'build' && this.concerns(line, library)),
    );
    this.current.delete(own);
    await this.save();
  }

  /** For when no build is left. */
  async clear(): Promise<void> {
    this.lines();
    this.earlier = [];
    this.current.clear();
    await this.save();
  }

  /** The command of an earlier run that left `library` unfinished. */
  commandFor(library: string): string | undefined {
    return this.lines()
      .find((line) => this.concerns(line, library))
      ?.split(' ')[0];
  }

  async save(): Promise<void> {
    const text = [...new Set([...this.lines(), ...this.current])].map((line) => `${line}\n`).join('');
    if (text === this.saved || !canWriteIn(this.base)) return;
    await this.host.perform([], async (system) => {
      if (text)
        return system.replaceFiles([this.file], ([draft]) =>
          system.writeFile(draft as string, Content.of(text)),
        );
      system.removeFile(this.file);
      system.removeEmptyFolders(this.base, dirname(this.base));
    });
    this.saved = text;
  }

  private lines(): string[] {
    if (!this.earlier) this.saved = scanText(this.host.read(this.file)?.content) ?? '';
    this.earlier ??= this.saved.split('\n').filter(Boolean);
    return this.earlier;
  }

  private lineOf(command: string, library: string | undefined): string {
    return `${command} ${library === undefined ? EVERY_LIBRARY : JSON.stringify(relative(this.base, library))}`;
  }

  private concerns(line: string, library: string | undefined): boolean {
    return [library, undefined].some((folder) => line.endsWith(this.lineOf('', folder)));
  }
}
