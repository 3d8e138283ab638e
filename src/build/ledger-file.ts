import { dirname, join } from 'node:path';
import { Content } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { LEDGER_NAME } from '../files/own-output.js';
import { scanText } from '../files/text.js';
import type { Host } from '../host/host.js';
import type { System } from '../host/system.js';
import { formatLedger, IN_PLACE, type Ledger, parseLedger, TEMPORARY } from '../output/ledger.js';
import type { Ownership, Verdict } from '../output/ownership.js';
import { asPending, isComplete, proofOf } from '../output/proof.js';

/** The ledger of one build folder, as a run reads and changes it. */
export class LedgerFile {
  private loaded?: Ledger;
  /** What this run has listed, to write it. A dry run has no other proof. */
  private readonly claimed = new Set<string>();
  private readonly path: string;

  constructor(
    private readonly host: Host,
    readonly base: string,
    private readonly ownership: Ownership,
  ) {
    this.path = join(base, LEDGER_NAME);
  }

  get entries(): Ledger {
    this.loaded ??= parseLedger(scanText(this.host.read(this.path)?.content), this.base);
    return this.loaded;
  }

  /** Drops what was read, since another run may have changed it. */
  refresh(): void {
    this.loaded = undefined;
  }

  verdictOn(present: FileEntry): Verdict {
    const written = this.entries.get(present.path);
    if (!written) return 'theirs';
    return this.claimed.has(present.path) ? 'ours' : this.ownership.verdictOn(present, written);
  }

  /** Whether a file that is not ours stands in a place that is, so that the build may move it away. */
  maySetAside(path: string): boolean {
    const written = this.entries.get(path);
    if (!written) return false;
    const isOldBinary = written.command === IN_PLACE && !isComplete(written.proof);
    return isOldBinary || written.command === TEMPORARY || this.ownership.isInBuildFolder(path);
  }

  /** Lists paths that are about to be written. */
  list(command: string, paths: readonly string[]): void {
    for (const path of paths) {
      const written = this.entries.get(path);
      this.entries.set(path, { command, ...written, proof: asPending(written?.proof ?? '') });
      this.claimed.add(path);
    }
  }

  async save(): Promise<void> {
    const { host, path, base, entries } = this;
    if (entries.size > 0) return host.write(path, Content.of(formatLedger(entries, base)));
    await host.perform([{ action: 'remove', path }], (system) => {
      system.removeFile(path);
      system.removeEmptyFolders(base, dirname(base));
    });
  }

  /** Notes the file at `path` as what we wrote. `from` spares reading it again. */
  prove(path: string, from?: FileEntry): void {
    const written = this.entries.get(path);
    const present = written && this.host.read(path);
    if (present) written.proof = proofOf(present, from);
  }

  /** Adds the proofs to the ledger that `save` has announced. */
  saveProofs(system: System): Promise<void> {
    const content = Content.of(formatLedger(this.entries, this.base));
    return system.replaceFiles([this.path], ([draft]) => system.writeFile(draft as string, content));
  }
}
