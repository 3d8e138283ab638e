import { newScratch } from '../files/content.js';
import type { FileEntry } from '../files/file-set.js';
import { parentOf } from '../files/paths.js';
import type { Sink, System } from '../host/system.js';
import { gzipStream } from './deflate.js';
import { type ArchiveFormat, formatInfo } from './formats.js';
import type { ArchiveOptions, ArchiveWriter, ByteStream } from './writer.js';

/** Node handles signals only between event-loop turns, which writing an uncompressed tar never needs. */
const FILES_BETWEEN_TURNS = 512;

async function tarStream(
  format: ArchiveFormat,
  sink: Sink,
  system: System,
  level?: number,
): Promise<ByteStream> {
  if (format === 'gztar') return gzipStream(sink, level);
  const { compressorStream, plainStream } = await import('./streams.js');
  const { compressor } = formatInfo(format);
  return compressor ? compressorStream(sink, system, compressor.command) : plainStream(sink);
}

async function openWriter(
  format: ArchiveFormat,
  sink: Sink,
  system: System,
  options: ArchiveOptions,
): Promise<ArchiveWriter> {
  if (format === 'zip') return new (await import('./zip.js')).ZipWriter(sink, options);
  return new (await import('./tar.js')).TarWriter(
    await tarStream(format, sink, system, options.level),
    options,
  );
}

/** Feeds `entries`, in their order, to every writer; a small file is read once for all of them. */
export async function fillArchives(
  writers: readonly ArchiveWriter[],
  entries: readonly FileEntry[],
  options: ArchiveOptions,
  onProgress?: (done: number) => void,
): Promise<void> {
  const seenFolders = new Set(['']);
  const newFolders = (folder: string): string[] => {
    if (seenFolders.has(folder)) return [];
    seenFolders.add(folder);
    return [...newFolders(parentOf(folder)), folder];
  };
  // It grows as needed: V8 collects garbage for each few large buffers, and a workspace makes many archives.
  let scratch = newScratch(0);
  let done = 0;
  for (const entry of entries) {
    const holder = options.folders ? parentOf(entry.path) : '';
    const folders = newFolders(entry.isFolder ? entry.path : holder);
    const { isLarge, size } = entry.content;
    if (!isLarge && scratch.length <= size) scratch = newScratch(2 * size);
    const data = isLarge ? undefined : entry.content.bytes(scratch);
    for (const writer of writers) {
      for (const folder of folders) {
        const wait = writer.addFolder(folder);
        if (wait) await wait;
      }
      const wait = entry.isFolder ? undefined : writer.addFile(entry, data);
      if (wait) await wait;
    }
    done++;
    onProgress?.(done);
    if (done % FILES_BETWEEN_TURNS === 0) await new Promise(setImmediate);
  }
  await Promise.all(writers.map((writer) => writer.finish()));
}

export async function writeArchives(
  system: System,
  outputs: readonly { path: string; format: ArchiveFormat }[],
  entries: readonly FileEntry[],
  options: ArchiveOptions,
  onProgress?: (done: number) => void,
): Promise<void> {
  const sinks: Sink[] = [];
  try {
    const writers: ArchiveWriter[] = [];
    for (const { path, format } of outputs) {
      const sink = system.open(path);
      sinks.push(sink);
      writers.push(await openWriter(format, sink, system, options));
    }
    await fillArchives(writers, entries, options, onProgress);
  } finally {
    for (const sink of sinks) sink.close();
  }
}
