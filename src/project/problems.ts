import { describePlace, PkgsetupError, type Place } from './errors.js';
import { InvalidProject } from './faults.js';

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

/** What a check has found so far. */
export class Problems {
  readonly found: Problem[] = [];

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

  addFault(code: ProblemCode, error: PkgsetupError): void {
    for (const fault of error instanceof InvalidProject ? error.faults : [error]) {
      const place = describePlace(fault);
      this.error(code, fault, place ? fault.message.replace(`${place}: `, '') : fault.message, fault.hint);
    }
  }

  /** Lists what `work` throws, and then gives undefined. */
  async attempt<Result>(
    code: ProblemCode,
    work: () => Result | Promise<Result>,
  ): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof PkgsetupError)) throw error;
      this.addFault(code, error);
      return undefined;
    }
  }
}

export function formatProblem({ message, hint, code, ...place }: Problem): string {
  const head = [describePlace(place), message].filter(Boolean).join(': ');
  return `${head} [${code}]${hint ? `\n${hint.replace(/^/gm, '  ')}` : ''}`;
}
