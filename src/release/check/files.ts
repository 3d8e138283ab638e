import { basename, dirname, join, resolve } from 'node:path';
import type { Run } from '../../engine/command.js';
import type { FileEntry } from '../../files/file-set.js';
import { Glob, hasWildcard } from '../../files/glob.js';
import { displayPath } from '../../files/paths.js';
import { looksSecret } from '../../files/secrets.js';
import { scanText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Problems } from '../../project/problems.js';
import type { Artifact } from '../../project/reporter.js';
import { ARCHIVE_NAME, type Distribution, type Kind, readDistribution } from '../distribution.js';
import { REGISTRIES } from '../registries.js';
import type { CheckScope } from './checks.js';

type Contents = Awaited<ReturnType<typeof readDistribution>>;

const KINDS_OF_COMMANDS: Partial<Record<string, Kind>> = {
  sdist: 'sdist',
  bdist_wheel: 'wheel',
  bdist_egg: 'egg',
  bdist_npm: 'npm',
};

/** An .npmrc often holds only settings. */
function holdsSecret(entry: FileEntry): boolean {
  if (!looksSecret(entry)) return false;
  return (
    basename(entry.path) !== '.npmrc' ||
    /_(auth|password)\w*\s*=\s*(?!\s|"?\$\{)/i.test(scanText(entry.content))
  );
}

/** A password, a token or a URL with a login, written out among the options of `upload` or `register`. */
const WRITTEN_LOGINS: [name: RegExp, login: RegExp][] = [
  [
    /^setup\.cfg$/,
    /^\[(upload|register)\].*\r?\n(?:(?!\[).*\r?\n)*?[ \t]*((password|token)[ \t]*[=:][ \t]*[^\s#]|\w.*:\/\/[^/\s:]*:[^/\s]+@)/im,
  ],
  [
    /^setup\.config\.\w+$/,
    /\b(upload|register)["']?\s*:\s*\{[^{}]*(\b(password|token)["']?\s*:\s*["'][^"']|:\/\/[^/\s:]*:[^/\s{]+@)/,
  ],
];

function holdsLogin({ path, content }: FileEntry): boolean {
  return WRITTEN_LOGINS.some(([name, login]) => name.test(path) && login.test(scanText(content)));
}

export function checkSecrets(problems: Problems, entries: Iterable<FileEntry>, file?: string): void {
  const packed = [...entries];
  for (const { path } of packed.filter(holdsLogin)) {
    const hint =
      'Move it to ~/.pypirc, ~/.npmrc or PKGSETUP_TOKEN, or else everyone who downloads can read it.';
    problems.error('secret', { file }, `${path} holds a login for the registry, and is packed`, hint);
  }
  for (const { path } of packed.filter(holdsSecret)) {
    const hint = 'Exclude it. If it is meant to be public, use --ignore=secret.';
    problems.error('secret', { file }, `${path} looks like a secret, and is packed`, hint);
  }
}

/** The files that operands name. A folder stands for its files, and a pattern works where no shell expands it. */
export function namedFiles({ host, root }: Run, operands: readonly string[]): string[] {
  const paths = operands.flatMap((operand) => {
    const path = resolve(root, operand);
    if (host.read(path)) return [path];
    const [folder, pattern] = hasWildcard(basename(path)) ? [dirname(path), basename(path)] : [path, '*'];
    const glob = new Glob(pattern, { dot: false });
    const found = host.list(folder).filter((name) => glob.matches(name) && host.read(join(folder, name)));
    if (found.length > 0) return found.map((name) => join(folder, name));
    throw new PkgsetupError('usage', `there is no file or command '${operand}'`, { hint: 'Check the name.' });
  });
  return [...new Set(paths)];
}

/** What this run has made that a registry might take. */
export function madeDistributions({ artifacts }: Run): Artifact[] {
  return artifacts.filter(({ command }) => KINDS_OF_COMMANDS[command]);
}

/** Reads each archive once in a run. Undefined for any other file. */
export async function contentsOf(run: Run, path: string): Promise<Contents | undefined> {
  const unmade = run.artifacts.find((artifact) => artifact.path === path && artifact.size === undefined);
  if (unmade) {
    const kind = KINDS_OF_COMMANDS[unmade.command];
    return kind && { path, file: displayPath(run.root, path), kind, runtime: run.project.runtime };
  }
  if (!ARCHIVE_NAME.test(path)) return undefined;
  const known = run.shared(contentsOf, () => new Map<string, Promise<Contents>>());
  if (!known.has(path)) known.set(path, readDistribution(run.host, path));
  return known.get(path);
}

function checkOneSdist(problems: Problems, distributions: readonly Distribution[]): void {
  const seen = new Map<string, string>();
  for (const { path, file } of distributions.filter(({ kind }) => kind === 'sdist')) {
    const release = basename(path)
      .replace(ARCHIVE_NAME, '')
      .toLowerCase()
      .replace(/[-_.]+/g, '_');
    const other = seen.get(release);
    if (other)
      problems.error(
        'file-type',
        { file },
        `a release has one sdist, and ${other} is the first`,
        'Keep only the .tar.gz.',
      );
    else seen.set(release, file);
  }
}

export async function checkFiles(run: Run, scope: CheckScope, paths: readonly string[]): Promise<void> {
  const { problems } = scope;
  const distributions: Distribution[] = [];
  for (const path of paths.filter((each) => !each.endsWith('.asc'))) {
    const file = displayPath(run.root, path);
    await problems.attempt('archive', async () => {
      const contents = await contentsOf(run, path);
      checkSecrets(problems, contents?.files ?? [], file);
      if (contents?.kind) {
        distributions.push(contents);
        await (await REGISTRIES[contents.runtime].checks()).distribution(scope, contents);
      } else if (contents) {
        problems.warning(
          'file-type',
          { file },
          'it has no PKG-INFO or package.json in one top folder',
          'An index takes an sdist, a wheel or an npm tarball.',
        );
      } else
        problems.warning(
          'file-type',
          { file },
          'it is no sdist, wheel or npm tarball, and is unchecked',
          'Name only those.',
        );
    });
  }
  checkOneSdist(problems, distributions);
}
