import type { CommandContext, Run } from '../../engine/command.js';
import { displayPath } from '../../files/paths.js';
import { isSignature } from '../../output/artifact-metadata.js';
import { setAside } from '../../output/set-aside.js';
import { asPkgsetupError, PkgsetupError } from '../../project/errors.js';
import { contentsOf, namedFiles } from '../check/files.js';
import type { Distribution } from '../distribution.js';
import { REGISTRIES } from '../registries.js';
import type { PackageRegistry } from '../registry.js';
import type { Delivery } from './destination.js';

export interface Uploads {
  registry: PackageRegistry;
  distributions: Distribution[];
  signatures: Map<string, string>;
}

export interface UploadedFile {
  path: string;
  url: string;
  /** `pending` is a file that was not sent: in a dry run, or after another failed. */
  status: 'uploaded' | 'skipped' | 'failed' | 'pending';
}

/** The files named, all of which must be fit to send, or else those of this run that are. */
export async function selectUploads(context: CommandContext): Promise<Uploads> {
  const { operands, artifacts, report, root } = context;
  const isNamed = operands.length > 0;
  const paths = isNamed ? namedFiles(context, operands) : artifacts.map(({ path }) => path);
  const signatures = new Map(
    paths.filter((path) => path.endsWith('.asc')).map((path) => [path.slice(0, -4), path]),
  );
  const refuse = (path: string, problem: string, hint: string): PkgsetupError =>
    new PkgsetupError('cannot-upload', problem, { file: displayPath(root, path), hint });
  const found: Distribution[] = [];
  for (const path of paths.filter((each) => !each.endsWith('.asc'))) {
    const contents = await contentsOf(context, path);
    if (contents?.kind) found.push(contents);
    else if (isNamed) throw refuse(path, 'it is no sdist, wheel or npm tarball', 'Name only those.');
  }
  const orphan = [...signatures].find(([path]) => !paths.includes(path));
  if (orphan)
    throw refuse(orphan[1], 'it is the signature of a file that is not named', 'Name that file too.');
  const runtime = found[0]?.runtime ?? context.project.runtime;
  const stranger = found.find((distribution) => distribution.runtime !== runtime);
  if (stranger)
    throw refuse(
      stranger.path,
      `it belongs in another registry than ${found[0]?.file}`,
      'Upload them one after the other.',
    );

  const registry = REGISTRIES[runtime];
  const distributions = registry.kinds.flatMap((kind) => found.filter((each) => each.kind === kind));
  // A member's share of the command line may all have been for the other runtime.
  if (distributions.length === 0 && !context.member?.hasSkipped) {
    throw new PkgsetupError('cannot-upload', 'there is nothing to upload', {
      hint: `Build in the same run, as in 'pkgsetup ${registry.commands} upload', or name the files: 'pkgsetup upload dist/*'.`,
    });
  }
  for (const path of paths.filter(
    (each) => !each.endsWith('.asc') && !distributions.some((one) => one.path === each),
  )) {
    report.note(`${displayPath(root, path)} stays here: the registry takes no such file`);
  }
  return { registry, distributions, signatures };
}

/** Writes a detached signature beside the file, and gives its path. */
export async function signFile(
  run: Run,
  path: string,
  program: string,
  identity: string | undefined,
): Promise<string> {
  const { host, report } = run;
  const signer = identity ? ['--local-user', identity] : [];
  const signed = await host.run([program, '--detach-sign', '--armor', ...signer, '--output', '-', path]);
  const present = host.read(`${path}.asc`);
  if (present?.content.size && !isSignature(present.path))
    await setAside(run, [present], (name, folder) =>
      report.warn(`${name}: it is no signature, so it is kept in ${folder}`),
    );
  await host.write(`${path}.asc`, signed?.stdout ?? '');
  return `${path}.asc`;
}

type Sender = Run & Pick<CommandContext, 'member'>;

function withProgress(
  { root, member }: Sender,
  error: PkgsetupError,
  files: UploadedFile[],
  skipExisting: boolean,
): PkgsetupError {
  const names = (...statuses: string[]): string =>
    files
      .filter(({ status }) => statuses.includes(status))
      .map(({ path }) => displayPath(root, path))
      .join(', ');
  const done = names('uploaded', 'skipped');
  const summary = done
    ? [
        `Uploaded: ${done}`,
        `Not uploaded: ${names('failed', 'pending')}`,
        `To send the rest, run it again${member && skipExisting ? '' : ' with --skip-existing'}.`,
      ]
    : [member ? "None of this member's files was uploaded." : 'Nothing was uploaded.'];
  return new PkgsetupError(error.code, error.message, {
    hint: [error.hint, ...summary].filter(Boolean).join('\n'),
    data: { files },
  });
}

/** Sends the files in order, and stops at the first that fails. */
export async function deliver(
  sender: Sender,
  deliveries: readonly Delivery[],
  skipExisting: boolean,
): Promise<UploadedFile[]> {
  const { host, report, root } = sender;
  const files = deliveries.map(({ path, url }): UploadedFile => ({ path, url, status: 'pending' }));
  for (const [index, { path, url, send }] of deliveries.entries()) {
    const file = files[index] as UploadedFile;
    await host.perform([{ action: 'send', url, path }], async () => {
      try {
        await send();
        file.status = 'uploaded';
        report.note(`uploaded ${displayPath(root, path)} to ${url}`);
      } catch (thrown) {
        const error = asPkgsetupError(thrown);
        file.status = skipExisting && error.code === 'exists' ? 'skipped' : 'failed';
        if (file.status === 'failed') throw withProgress(sender, error, files, skipExisting);
        report.note(`skipped ${displayPath(root, path)}: ${url} has it already`);
      }
    });
  }
  return files;
}
