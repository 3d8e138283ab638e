import { PkgsetupError } from '../project/errors.js';
import type { Host } from './host.js';
import type { Environment, ProcessResult, SpawnOptions } from './process.js';
import type { System } from './system.js';

const SHOWN_LINES = 10;
const SHOWN_LENGTH = 300;
const ADDRESS = /\b((?!file:)[a-z][a-z+]*:\/\/)(?:[^\s/]*@|[^\s/:]*:\D\S*@)?([^\s/?#`'")]*)([^\s`'")]*)/gi;
const ARCHIVE_NAME = /^[^?#]*\/([\w.+-]+-\d[\w.+-]*\.(?:tgz|whl|tar\.gz))(?:$|[?#:,.])/;
/** pip names a failed request by its path alone. */
const REQUEST_PATH = /(?<=with url: |'\)*: )\/\S*/g;
const SHORTEST_SECRET = 6;
/** What the tools print beside the fault. pnpm shows the start of a token. */
const CHATTER =
  /^(Using |hint: |\[notice\]|npm (notice|warn)|Progress: |info |warning |WARNING: Location )|complete log of this run|(?<![a-z])_(auth|password)|authorization (header|settings)|^(npm error)?$/i;

/** Of each address only the host is left, and a package's file name: a token may stand anywhere else. */
export function withoutCredentials(text: string): string {
  return text.replace(ADDRESS, (_, scheme: string, host: string, rest: string) => {
    const file = ARCHIVE_NAME.exec(rest)?.[1];
    return `${scheme}${host}${file ? `/.../${file}` : ''}`;
  });
}

export interface Download extends Pick<SpawnOptions, 'cwd' | 'env'> {
  /** `npm`, `uv` */
  tool: string;
  command: string[];
  /** As in "could not fetch ...". */
  subject: string;
  /** Gets the folder ready. A dry run, and a run that may not download, never call it. */
  prepare?(system: System): void | Promise<void>;
  /** Settings that hold credentials, by name, beside the environment. */
  settings?: Environment;
  /** A better account of a failure than the tool's own, from all that it printed. */
  explain?(output: string): PkgsetupError | undefined;
  /** A fault that the tool printed, although it ended well. */
  overlooked?(output: string): PkgsetupError | undefined;
}

/** The end of a tool's complaint, fit to be shown. */
export function lastWords({ stdout, stderr }: Omit<ProcessResult, 'status'>): string {
  const linesOf = (text: string): string[] =>
    withoutCredentials(text)
      .replace(REQUEST_PATH, (path) => `/.../${ARCHIVE_NAME.exec(path)?.[1] ?? ''}`)
      .split('\n')
      .map((line) => line.trim())
      .filter((line) => !CHATTER.test(line) && !/^(at |File ")/.test(line));
  // npm ends a refusal with its whole usage text.
  const complaint = linesOf(stderr.split(/^npm error Clean install a project/m)[0] as string);
  return (complaint.length > 0 ? complaint : linesOf(stdout))
    .slice(-SHOWN_LINES)
    .map((line) => `\n  ${line.slice(0, SHOWN_LENGTH)}`)
    .join('');
}

/** A server may repeat in its answer what it was sent. */
export function withoutSecrets(text: string, settings: Environment): string {
  const secrets = Object.entries(settings).flatMap(([name, value = '']) => [
    ...(/token|password|secret|_auth$|auth_?ident/i.test(name) ? [value] : []),
    ...[...value.matchAll(/:\/\/([^\s/]+)@/g)].flatMap(([, login = '']) => [
      Buffer.from(login).toString('base64'),
      login.replace(/^[^:]*:(?=.)/, ''),
    ]),
  ]);
  return secrets
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .reduce((result, secret) => result.replaceAll(secret, '****'), text);
}

/** Has a package manager fetch into a scratch folder. A dry run lists the command, and ends. */
export async function download(host: Host, note: (text: string) => void, job: Download): Promise<string> {
  const { tool, command, cwd } = job;
  const subject = withoutCredentials(job.subject);
  const result = await host.performOrEnd(
    [{ action: 'run', command: command.map(withoutCredentials), downloads: subject }],
    `the file list and the later steps depend on this command, which fetches ${subject}; a dry run downloads nothing`,
    async (system) => {
      note(`fetching ${subject}, with ${tool}`);
      await job.prepare?.(system);
      // Nobody sees a prompt, so git would wait for ever.
      const env = { GIT_TERMINAL_PROMPT: '0', ...job.env };
      // Left running, it would go on writing where the scratch folder was.
      const stopper = new AbortController();
      const forget = system.onInterrupt(() => stopper.abort());
      return system.run(command, { cwd, env, mayFail: true, signal: stopper.signal }).finally(forget);
    },
  );
  const settings = { ...host.env, ...job.env, ...job.settings };
  const [stdout = '', stderr = ''] = [result.stdout, result.stderr].map((text) =>
    withoutSecrets(text, settings),
  );
  if (result.status === 0) {
    const fault = job.overlooked?.(stdout + stderr);
    if (fault) throw fault;
    return result.stdout;
  }
  throw (
    job.explain?.(stdout + stderr) ??
    new PkgsetupError('fetch', `${tool} could not fetch ${subject}:${lastWords({ stdout, stderr })}`, {
      hint: `Check the names and versions, the network, and ${tool}'s settings. Nothing was installed.`,
    })
  );
}

export function wrongHash(what: string, lock: string): PkgsetupError {
  return new PkgsetupError('hash', `the download of ${withoutCredentials(what)} does not match its hash`, {
    file: lock,
    hint: 'The download or the lock file is damaged, or the package was replaced. Find out which before you lock it again.',
  });
}

/** `problems` are such as `it lacks left-pad@^1, which demo needs`. */
export function staleLock(problems: readonly string[], lock: string): PkgsetupError {
  const lines = problems.map((problem) => `\n  ${withoutCredentials(problem)}`).join('');
  return new PkgsetupError('stale-lock', `the lock file no longer fits the project:${lines}`, {
    file: lock,
    hint: 'Update it with the tool that wrote it.',
  });
}
