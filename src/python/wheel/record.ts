import { Content } from '../../files/content.js';
import type { FileEntry } from '../../files/file-set.js';
import { hashOf } from '../../target/installed.js';

/** Beside RECORD, only when needed: which files are links, which were put outside the scheme, and the empty folders. */
export const SUPPLEMENT_NAME = 'pkgsetup.json';
export const SUPPLEMENT_VERSION = 1;

function csvField(text: string): string {
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function formatRow(row: readonly string[]): string {
  return `${row.map(csvField).join(',')}\n`;
}

export function rowOf({ path, content, link }: FileEntry): string[] {
  return link === undefined ? [path, hashOf(content), String(content.size)] : [path, '', ''];
}

/** The rows of RECORD: path, hash and size. */
export function parseRows(text: string): string[][] {
  if (!text.includes('"')) return text.split(/\r?\n/).flatMap((line) => (line ? [line.split(',')] : []));
  const rows: string[][] = [[]];
  for (const [, quoted, plain = '', end] of text.matchAll(
    /(?:"([^"]*(?:""[^"]*)*)"|([^,\r\n]*))(,|\r?\n|\r|$)/g,
  )) {
    rows.at(-1)?.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end !== ',') rows.push([]);
  }
  return rows.filter(([path]) => path);
}

/**
 * RECORD for `entries`, whose paths are as RECORD spells them; `unhashed` are RECORD itself and bytecode.
 * It is put together when first read, so the hashes come from the read that writes each file.
 */
export function recordContent(entries: readonly FileEntry[], unhashed: Iterable<string>): Content {
  for (const { content } of entries) content.hashWhenRead();
  return Content.lazy(() =>
    [
      ...entries.map((entry) => formatRow(rowOf(entry))),
      ...Array.from(unhashed, (path) => formatRow([path, '', ''])),
    ].join(''),
  );
}
