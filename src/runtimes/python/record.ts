import { Content } from '../../files/content.js';
import type { FileEntry } from '../../files/file-set.js';

function csvField(text: string): string {
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * RECORD for `entries`, whose paths are as RECORD spells them; `unhashed` are RECORD itself and bytecode.
 * The hashes come from the read that writes each file, if RECORD is written after them.
 */
export function recordContent(entries: readonly FileEntry[], unhashed: readonly string[]): Content {
  for (const { content } of entries) content.hashWhenRead();
  return Content.lazy(() =>
    [
      ...entries.map(
        ({ path, content }) =>
          `${csvField(path)},sha256=${content.sha256().toString('base64url')},${content.size}\n`,
      ),
      ...unhashed.map((path) => `${csvField(path)},,\n`),
    ].join(''),
  );
}
