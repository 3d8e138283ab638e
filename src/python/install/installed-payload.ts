import { basename, dirname, join, relative, resolve } from 'node:path';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, FileSet } from '../../files/file-set.js';
import { below, leadsOutside, toSlashes } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { lenientText, scanText } from '../../files/text.js';
import type { Payload } from '../../target/payload.js';
import type { Candidate } from '../dependencies/closure.js';
import { PER_INSTALL_FILES, readLaunchers } from '../wheel/reader.js';
import { parseRows, SUPPLEMENT_NAME } from '../wheel/record.js';

const INSTALLERS_FILES = [
  ...PER_INSTALL_FILES,
  SUPPLEMENT_NAME,
  'uv_cache.json',
  'uv_build.json',
  'installed-files.txt',
];
/** What pip and uv make of `#!python`; for an awkward path, a few lines that are shell and Python at once. */
const BOUND = /^#!\/bin\/sh\n'''exec' .*\n' '''/;

function unbound(source: string, prefix: string): Content {
  const content = Content.file(source);
  if (content.isLarge) return content;
  const text = content.bytes().toString('latin1');
  const line = /^#!.*/.exec(text)?.[0] ?? '';
  const isBound = line.includes(Buffer.from(prefix).toString('latin1')) && line.includes('python');
  const start = BOUND.exec(text)?.[0] ?? (isBound ? line : undefined);
  return start ? Content.of(Buffer.from(`#!python${text.slice(start.length)}`, 'latin1')) : content;
}

/** Adds the scripts, headers and data that RECORD lists outside the site folder. */
function addOutside(payload: Payload, site: string, record: string): void {
  const prefix = resolve(site, basename(dirname(site)) === 'Lib' ? '../..' : '../../..');
  for (const [recorded = ''] of parseRows(record).filter(([path = '']) => leadsOutside(path))) {
    const source = resolve(site, recorded);
    const path = toSlashes(relative(prefix, source));
    if (leadsOutside(path) || path.includes('__pycache__/') || !statOf(source)?.isFile()) continue;
    const script = below('bin', path) ?? below('Scripts', path);
    const header = /^include\/(?:site\/)?python[^/]+\/[^/]+\/(.+)/i.exec(path)?.[1];
    if (script === undefined) (header ? payload.headers : payload.data).addFile(header ?? path, source);
    else if (!payload.launchers.some(({ name }) => script === name || script === `${name}.exe`))
      payload.scripts.add({ path: script, content: unbound(source, prefix), mode: EXECUTABLE_MODE });
  }
}

/** Undoes an install: `files` are those in the `site` folder, with the metadata in `info`. */
export function installedPayload(candidate: Candidate, site: string, info: string, files: FileSet): Payload {
  const metadata = new FileSet();
  for (const entry of files) {
    // An .egg-info may be the metadata file itself.
    const path = entry.path === info ? 'PKG-INFO' : below(info, entry.path);
    if (path && !INSTALLERS_FILES.includes(path))
      metadata.add({ ...entry, path: path === 'PKG-INFO' ? 'METADATA' : path });
  }
  const textOf = (name: string): string => lenientText(metadata.get(name)?.content, name) ?? '';
  const payload: Payload = {
    ...candidate,
    lib: files.filter(({ path }) => path !== info && !path.startsWith(`${info}/`)),
    scripts: new FileSet(),
    data: new FileSet(),
    headers: new FileSet(),
    metadata,
    launchers: readLaunchers(textOf('entry_points.txt'), join(site, info, 'entry_points.txt')),
    pure: !/^Root-Is-Purelib: false/im.test(textOf('WHEEL')),
  };
  addOutside(payload, site, scanText(files.get(`${info}/RECORD`)?.content) ?? '');
  return payload;
}
