import { describePlace, PkgsetupError, type Place } from './errors.js';
import type { Project } from './project.js';

/** The names that `--ignore` takes. */
export const PROBLEM_CODES = [
  'invalid',
  'missing-metadata',
  'summary',
  'url',
  'email',
  'classifier',
  'license',
  'license-file',
  'description',
  'local-version',
  'direct-url',
  'private',
  'entry-point',
  'contents',
  'left-out',
  'no-match',
  'secret',
  'file-name',
  'file-type',
  'file-size',
  'platform-tag',
  'archive',
  'unchecked',
] as const;

export type ProblemCode = (typeof PROBLEM_CODES)[number];

export interface Problem extends Place {
  /** A warning fails only a strict check, and a note none. */
  severity: 'error' | 'warning' | 'note';
  code: ProblemCode;
  message: string;
  hint?: string;
}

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

/** What validation or `check` has found so far, so that the first problem does not hide the others. */
export class Problems {
  readonly found: Problem[] = [];
  private readonly faults: PkgsetupError[] = [];

  add(
    severity: Problem['severity'],
    code: ProblemCode,
    place: Place | undefined,
    message: string,
    hint?: string,
  ): void {
    this.found.push({ severity, code, file: place?.file, line: place?.line, key: place?.key, message, hint });
  }

  error(code: ProblemCode, place: Place | undefined, message: string, hint?: string): void {
    this.add('error', code, place, message, hint);
  }

  warning(code: ProblemCode, place: Place | undefined, message: string, hint?: string): void {
    this.add('warning', code, place, message, hint);
  }

  unchecked(what: string, hint: string): void {
    this.add('note', 'unchecked', undefined, `unchecked: ${what}`, hint);
  }

  addFault(error: PkgsetupError, code: ProblemCode = 'invalid'): void {
    for (const fault of error instanceof InvalidProject ? error.faults : [error]) {
      this.faults.push(fault);
      const place = describePlace(fault);
      this.error(code, fault, place ? fault.message.replace(`${place}: `, '') : fault.message, fault.hint);
    }
  }

  /** Lists what `work` throws or rejects with, and then gives undefined. */
  attempt<Result>(code: ProblemCode, work: () => Promise<Result>): Promise<Result | undefined>;
  attempt<Result>(code: ProblemCode, work: () => Result): Result | undefined;
  attempt(code: ProblemCode, work: () => unknown): unknown {
    const list = (error: unknown): undefined => {
      if (!(error instanceof PkgsetupError)) throw error;
      this.addFault(error, code);
    };
    try {
      const result = work();
      return result instanceof Promise ? result.catch(list) : result;
    } catch (error) {
      return list(error);
    }
  }

  /** Throws the faults, if there are any, as those of `project`. */
  throwIfAny(project: Project): void {
    const [first, ...others] = this.faults;
    if (first) throw new InvalidProject(project, [first, ...others]);
  }
}

export function formatProblem({ message, hint, code, ...place }: Problem): string {
  const head = [describePlace(place), message].filter(Boolean).join(': ');
  return `${head} [${code}]${hint ? `\n${hint.replace(/^/gm, '  ')}` : ''}`;
}
