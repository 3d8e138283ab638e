import { joinPath } from '../../../files/paths.js';
import { isRecord } from '../../../project/project.js';
import { editableToml } from '../editable-toml.js';

type Table = Record<string, unknown>;

const INDENT = '    ';
const WIDEST_ITEM = 95;

const isTable = (value: unknown): value is Table => isRecord(value) && !(value instanceof Date);

/** JSON's escapes are TOML's too, but a tab stays and DEL does not. */
function quoted(text: string): string {
  const escaped = text.split('\t').map((part) => JSON.stringify(part).slice(1, -1));
  return `"${escaped.join('\t').replaceAll('\x7f', '\\u007f')}"`;
}

const keyText = (key: string): string => (/^[\w-]+$/.test(key) ? key : quoted(key));

/** As Python prints a float. */
function floatText(value: number): string {
  if (!Number.isFinite(value)) return `${value}`.replace('Infinity', 'inf').toLowerCase();
  const size = Math.abs(value);
  if (size >= 1e16 || (size > 0 && size < 1e-4)) return value.toExponential().replace(/(?<=e.)\d$/, '0$&');
  return Number.isInteger(value) ? `${value}.0` : `${value}`;
}

function valueText(value: unknown, margin = ''): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number') return floatText(value);
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) {
    const lines = value.map((item) => `${margin}${INDENT}${valueText(item, margin + INDENT)},\n`);
    return lines.length > 0 ? `[\n${lines.join('')}${margin}]` : '[]';
  }
  if (!isTable(value)) return `${value}`;
  const pairs = Object.entries(value).map(pairText);
  return pairs.length > 0 ? `{ ${pairs.join(', ')} }` : '{}';
}

const pairText = ([key, value]: [string, unknown]): string => `${keyText(key)} = ${valueText(value)}`;

/** A list of tables stays in its table's own lines while each of them fits on one. */
function hasHeaders(value: unknown): boolean {
  if (!Array.isArray(value)) return isTable(value);
  const overflows = (text: string): boolean => text.includes('\n') || [...text].length > WIDEST_ITEM;
  return value.every(isTable) && value.some((item) => overflows(valueText(item)));
}

/** The paragraphs of a table and of those inside it. */
function paragraphs(table: Table, path: readonly string[], isListed = false): string[] {
  const entries = Object.entries(table);
  const inner = entries.filter(([, value]) => hasHeaders(value));
  const lines = entries.filter(([, value]) => !hasHeaders(value)).map(pairText);
  const name = path.map(keyText).join('.');
  if (isListed) lines.unshift(`[[${name}]]`);
  else if (path.length > 0 && (lines.length > 0 || inner.length === 0)) lines.unshift(`[${name}]`);
  return [
    ...(lines.length > 0 ? [`${lines.join('\n')}\n`] : []),
    ...inner.flatMap(([key, value]) =>
      [value].flat().flatMap((item) => paragraphs(item as Table, [...path, key], Array.isArray(value))),
    ),
  ];
}

/** pyproject.toml as the backend lays it out in an sdist: without comments, and with the version stated. */
export async function sdistPyproject(source: string, version: string): Promise<string> {
  const { document, stringify } = await editableToml(source);
  const project = document.project as Table;
  project.version ??= version;
  if (Array.isArray(project.dynamic))
    project.dynamic = project.dynamic.filter((field) => field !== 'version');
  if (typeof project.readme === 'string') project.readme = joinPath(project.readme);
  for (const table of [project.readme, project.license])
    if (isTable(table) && typeof table.file === 'string') table.file = joinPath(table.file);
  document.tool ??= {};
  return stringify(() => paragraphs(document, []).join('\n'));
}
