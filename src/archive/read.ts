import { closeSync, createReadStream, openSync } from 'node:fs';
import { resolve } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { FileSet } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import { statOf } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import { errnoOf, messageOf, PkgsetupError } from '../project/errors.js';
import { type ArchiveFormat, formatInfo } from './formats.js';
import { checkLinks, Members } from './members.js';
import { readAt, spoolOf } from './spool.js';
import { countTar } from './tar-count.js';

const CHUNK_SIZE = 1 << 18;
const COMPRESSED_STARTS: [ArchiveFormat, RegExp][] = [
  ['gztar', /^1f8b/],
  ['ztar', /^1f9d/],
  ['bztar', /^425a683[1-9]/],
  ['xztar', /^fd377a585a00/],
];

/** gzip also reads what compress writes, and more machines have it. */
function decompressor(host: Host, format: ArchiveFormat): string[] | undefined {
  const { compressor } = formatInfo(format);
  if (!compressor) return undefined;
  const gzip = format === 'ztar' ? host.findProgram('gzip') : undefined;
  const hint = `Install the package ${compressor.package}.`;
  return [gzip ?? host.requireProgram(compressor.command[0] ?? '', hint), '-d', '-c'];
}

async function* tarBytes(
  host: Host,
  path: string,
  format: ArchiveFormat,
  members: Members,
): AsyncGenerator<Buffer> {
  const command = decompressor(host, format);
  const filter = command && host.scratch().system.filter(command);
  const file = createReadStream(path, { highWaterMark: CHUNK_SIZE });
  let output: Readable = filter?.output ?? file;
  // A failure on the way shows in the output stream, or in the program's status.
  if (filter) pipeline(file, filter.input, () => {});
  else if (format === 'gztar') output = pipeline(file, createGunzip({ chunkSize: CHUNK_SIZE }), () => {});
  try {
    yield* output;
    await filter?.finished;
  } catch (error) {
    throw errnoOf(error) ? error : members.damaged(messageOf(error).replace(/\s+/g, ' '));
  } finally {
    file.destroy();
    filter?.input.destroy();
  }
}

/**
 * The files and links of a tar or zip archive, whatever its name. All of it is checked before this returns.
 * The contents stay readable until the run ends.
 */
export async function readArchive(host: Host, path: string, { lastWins = false } = {}): Promise<FileSet> {
  const absolute = resolve(host.cwd, path);
  const file = displayPath(host.cwd, absolute);
  const stats = statOf(absolute);
  if (!stats?.isFile()) {
    const problem = stats ? 'it is not a regular file' : 'there is no such file';
    throw new PkgsetupError('not-an-archive', problem, { file, hint: 'Check the path.' });
  }
  const members = new Members(file, host.env, lastWins);
  const descriptor = openSync(absolute, 'r');
  try {
    const head = readAt(descriptor, 0, 512);
    const start = head.toString('hex', 0, 6);
    if (/^504b(0304|0506)/.test(start)) {
      await (await import('./zip-reader.js')).readZip(descriptor, stats.size, members, spoolOf(host));
      return members.finish();
    }
    const { isTarStart, readTar } = await import('./tar-reader.js');
    const format = isTarStart(head) ? 'tar' : COMPRESSED_STARTS.find(([, magic]) => magic.test(start))?.[0];
    if (!format) {
      const problem =
        stats.size === 0 ? 'the file is empty' : 'it is not a tar or zip archive, or it is corrupt';
      throw new PkgsetupError('not-an-archive', problem, { file, hint: 'Download or build it again.' });
    }
    const bytes = tarBytes(host, absolute, format, members);
    const countAll = (): Promise<void> =>
      countTar(tarBytes(host, absolute, format, members), new Members(file, host.env));
    await readTar(bytes, members, spoolOf(host), countAll).finally(() => bytes.return(undefined));
    return members.finish();
  } finally {
    closeSync(descriptor);
  }
}

/** What macOS adds to an archive beside the real files. */
const FINDER_FILES = /^(__MACOSX\/|\._[^/]*$|\.DS_Store$)/;

/** The files without the one folder that holds them all, if there is one. No link may then lead out of it. */
export function withoutTopFolder(archive: FileSet, file: string): { top?: string; files: FileSet } {
  const files = archive.filter(({ path }) => !FINDER_FILES.test(path));
  const paths = files.paths();
  const prefix = /^[^/]+\//.exec(paths[0] ?? '')?.[0];
  if (!prefix || !paths.every((path) => path.startsWith(prefix))) return { files };
  const inner = files.map((entry) => ({ ...entry, path: entry.path.slice(prefix.length) }));
  checkLinks(inner, file, prefix);
  return { top: prefix.slice(0, -1), files: inner };
}
