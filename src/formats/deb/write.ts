import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { gzipStream } from '../../archive/deflate.js';
import { TarWriter } from '../../archive/tar.js';
import { fillArchives } from '../../archive/write.js';
import type { ArchiveWriter } from '../../archive/writer.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import type { System } from '../../host/system.js';
import { isConfiguration } from '../linux/package.js';
import { controlText, type DebPackage } from './control.js';
import { gnuHeader } from './gnu-tar.js';

interface Extras {
  /** Sees each file as it is read for the archive. */
  observer?: ArchiveWriter;
  onProgress?(done: number): void;
}

async function writeTar(
  system: System,
  path: string,
  files: FileSet,
  time: number,
  extras: Extras = {},
): Promise<Content> {
  const options = { time, folders: true };
  const sink = system.open(path);
  try {
    const writer = new TarWriter(gzipStream(sink), options, gnuHeader);
    const entries = [...files].map((entry) => ({ ...entry, path: `.${entry.path}` }));
    await fillArchives(
      extras.observer ? [writer, extras.observer] : [writer],
      entries,
      options,
      extras.onProgress,
    );
  } finally {
    sink.close();
  }
  return Content.file(path);
}

/** Adds a line of md5sums for each file but the conffiles, whose hashes dpkg keeps itself. */
function checksummer(lines: string[]): ArchiveWriter {
  return {
    addFolder: () => undefined,
    addFile({ path, content, link }, data) {
      if (link !== undefined || isConfiguration(path.slice(1))) return undefined;
      const hash = createHash('md5');
      for (const chunk of data ? [data] : content.chunks()) hash.update(chunk);
      lines.push(`${hash.digest('hex')}  ${path.slice(2)}\n`);
      return undefined;
    },
    finish: async () => {},
  };
}

function controlFiles(deb: DebPackage, checksums: readonly string[]): FileSet {
  const files = new FileSet().addData('/control', controlText(deb)).addData('/md5sums', checksums.join(''));
  const conffiles = deb.files
    .withoutFolders()
    .filter(({ path, link }) => isConfiguration(path) && link === undefined)
    .paths();
  if (conffiles.length > 0) files.addData('/conffiles', `${conffiles.join('\n')}\n`);
  for (const [name, text] of Object.entries(deb.scripts))
    if (text) files.addData(`/${name}`, text, EXECUTABLE_MODE);
  return files;
}

/** Writes the ar archive that a deb is. The data comes last in it, but is packed first, for its checksums. */
export async function writeDeb(
  system: System,
  scratch: string,
  path: string,
  deb: DebPackage,
  onProgress?: (done: number) => void,
): Promise<void> {
  const checksums: string[] = [];
  const data = await writeTar(system, join(scratch, 'data'), deb.files, deb.time, {
    observer: checksummer(checksums),
    onProgress,
  });
  const control = await writeTar(system, join(scratch, 'control'), controlFiles(deb, checksums), deb.time);
  const members = { 'debian-binary': Content.of('2.0\n'), 'control.tar.gz': control, 'data.tar.gz': data };
  const sink = system.open(path);
  try {
    sink.write(Buffer.from('!<arch>\n'));
    for (const [name, content] of Object.entries(members)) {
      const [time, size] = [String(deb.time).padEnd(12), String(content.size).padEnd(10)];
      sink.write(Buffer.from(`${name.padEnd(16)}${time}0     0     100644  ${size}\`\n`));
      for (const chunk of content.chunks()) sink.write(chunk);
      if (content.size % 2 === 1) sink.write(Buffer.from('\n'));
    }
  } finally {
    sink.close();
  }
}
