import { KEY_NAMES } from '../../config/keys.js';
import { isRecord } from '../../project/project.js';

const LINE_WIDTH = 100;

/** A value that the config reads from a file when it runs. */
export class FileText {
  constructor(readonly path: string) {}
}

function quote(text: string): string {
  return `'${JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\(.)|'/g, (whole, escaped) => (escaped === '"' ? '"' : escaped ? whole : "\\'"))}'`;
}

function literal(value: unknown, indent: string): string {
  if (value instanceof FileText)
    return `readFileSync(new URL(${quote(value.path)}, import.meta.url), 'utf8')`;
  if (typeof value === 'string') return quote(value);
  if (!Array.isArray(value) && !isRecord(value)) return JSON.stringify(value);
  const inner = `${indent}  `;
  const items = Array.isArray(value)
    ? value.map((item) => literal(item, inner))
    : Object.entries(value)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => `${/^[A-Za-z_]\w*$/.test(key) ? key : quote(key)}: ${literal(item, inner)}`);
  const [open, close, space] = Array.isArray(value)
    ? ['[', ']', '']
    : ['{', '}', items.length > 0 ? ' ' : ''];
  const line = open + space + items.join(', ') + space + close;
  if (indent !== '' && !line.includes('\n') && line.length < LINE_WIDTH - indent.length - 20) return line;
  return `${open}\n${items.map((item) => `${inner}${item},\n`).join('')}${indent}${close}`;
}

/** The text of a setup.config.ts, with the keys in the order of the reference. */
export function configSource(config: Readonly<Record<string, unknown>>, comment?: string): string {
  const ordered = Object.fromEntries([...KEY_NAMES, 'options'].map((key) => [key, config[key]]));
  const readsFile = Object.values(config).some((value) => value instanceof FileText);
  return [
    ...(readsFile ? ["import { readFileSync } from 'node:fs';"] : []),
    "import { defineSetup } from 'pkgsetup';",
    '',
    ...(comment ? [`// ${comment}`] : []),
    `export default defineSetup(${literal(ordered, '')});`,
    '',
  ].join('\n');
}
