export interface Place {
  file?: string;
  line?: number;
  key?: string;
}

export interface ErrorDetails extends Place {
  /** What to do about it. */
  hint?: string;
  /** More facts, for `--json`. */
  data?: unknown;
  cause?: unknown;
}

/** A failure that the user can act on. `code` is stable; the code `usage` exits with 2, all others with 1. */
export class PkgsetupError extends Error {
  override readonly name = 'PkgsetupError';
  readonly code: string;
  readonly hint?: string;
  readonly file?: string;
  readonly line?: number;
  readonly key?: string;
  readonly data?: unknown;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    const place = describePlace(details);
    super(place ? `${place}: ${message}` : message, { cause: details.cause });
    this.code = code;
    this.hint = details.hint;
    this.file = details.file;
    this.line = details.line;
    this.key = details.key;
    this.data = details.data;
  }

  get exitCode(): number {
    return this.code === 'usage' ? 2 : 1;
  }
}

export function describePlace({ file, line, key }: Place): string {
  const position = file && line ? `${file}:${line}` : file;
  return [position, key].filter(Boolean).join(': ');
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `ENOENT`-style code of a failed system call. */
export function errnoOf(error: unknown): string | undefined {
  const code = error instanceof Error && 'syscall' in error && 'code' in error ? error.code : undefined;
  return typeof code === 'string' ? code : undefined;
}

const SYSTEM_FAILURES: Record<string, [problem: string, hint: string]> = {
  EACCES: ['permission denied', 'Check its owner and permissions, or choose another place.'],
  EPERM: ['operation not permitted', 'Check its owner and permissions, or choose another place.'],
  EROFS: ['the file system is read-only', 'Choose another place.'],
  ENOSPC: ['the disk is full', 'Free some space and run the command again.'],
  EDQUOT: ['the disk quota is used up', 'Free some space and run the command again.'],
  EFBIG: ['the file size limit is reached', 'Raise the limit (ulimit -f) and run the command again.'],
  ENOENT: ['no such file or folder', 'Check the path.'],
  ENOTDIR: ['a file stands where a folder is needed', 'Move that file, or choose another place.'],
  EISDIR: ['a folder stands where a file is needed', 'Move that folder, or choose another place.'],
};

export function asPkgsetupError(error: unknown): PkgsetupError {
  if (error instanceof PkgsetupError) return error;
  const errno = errnoOf(error);
  if (errno === undefined) {
    const hint = 'Run again with PKGSETUP_DEBUG=1 to see where it came from.';
    return new PkgsetupError('unexpected', messageOf(error), { hint, cause: error });
  }
  const [problem, hint] = SYSTEM_FAILURES[errno] ?? [messageOf(error)];
  return new PkgsetupError('system', problem, {
    file: (error as { path?: string }).path,
    hint,
    cause: error,
  });
}
