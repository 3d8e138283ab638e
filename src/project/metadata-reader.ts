import type { MetadataField } from './core-metadata.js';

/** Reads PKG-INFO, METADATA or WHEEL. As in a mail, the body starts at the first line that is no field. */
export function parseMetadata(text: string): { fields: MetadataField[]; body: string } {
  const lines = text.split(/\r\n?|\n/);
  const fields: MetadataField[] = [];
  let at = 0;
  for (; at < lines.length; at++) {
    const line = lines[at] as string;
    const last = fields.at(-1);
    const name = /^[!-9;-~]+(?=:)/.exec(line)?.[0];
    if (name) fields.push([name, line.slice(name.length + 1).trim()]);
    else if (last && /^[ \t]/.test(line)) last[1] += `\n${line.replace(/^( {7}\|| {1,8}|\t)/, '')}`;
    else break;
  }
  return { fields, body: lines.slice(lines[at] === '' ? at + 1 : at).join('\n') };
}

/** The values of one field, whose name may be in any letter case. */
export function fieldValues(fields: readonly MetadataField[], name: string): string[] {
  return fields.filter(([other]) => other.toLowerCase() === name.toLowerCase()).map(([, value]) => value);
}
