import { PkgsetupError } from './errors.js';
import type { Project } from './project.js';

/** Reads as its first fault. `check` lists them all, and goes on with the project as it was described. */
export class InvalidProject extends PkgsetupError {
  constructor(
    readonly project: Project,
    readonly faults: readonly [PkgsetupError, ...PkgsetupError[]],
  ) {
    const [{ code, message, hint, file, line, key }, ...others] = faults;
    const more = others.length > 0 && `'pkgsetup check' lists this and ${others.length} more.`;
    super(code, message, { hint: [hint, more].filter(Boolean).join('\n') || undefined });
    // The message has its place already.
    Object.assign(this, { file, line, key });
  }
}

/** Gathers the faults of a description, so that the first does not hide the others. */
export class Faults {
  private readonly found: PkgsetupError[] = [];

  add(fault: PkgsetupError): void {
    this.found.push(...(fault instanceof InvalidProject ? fault.faults : [fault]));
  }

  /** Runs a check that throws its fault. */
  attempt(check: () => unknown): void {
    try {
      check();
    } catch (error) {
      if (!(error instanceof PkgsetupError)) throw error;
      this.add(error);
    }
  }

  throwIfAny(project: Project): void {
    const [first, ...others] = this.found;
    if (first) throw new InvalidProject(project, [first, ...others]);
  }
}
