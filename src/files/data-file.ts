import type { Place } from '../project/errors.js';
import { isRecord } from '../project/project.js';
import { displayPath } from './paths.js';
import { lineAt, parseJson, readText } from './text.js';

export type KeyPath = readonly (string | number)[];

/** A parsed file that can say where each of its values stands. */
export interface DataFile {
  data: unknown;
  placeOf(path: KeyPath): Place;
}

const JSON_TOKEN = /"(?:[^"\\]+|\\.)*"|[{}[\],]/g;

/** Where the value at `path` starts in valid JSON, or else the deepest value on the way to it. */
function jsonOffset(text: string, path: KeyPath): number | undefined {
  const trail: (string | number | undefined)[] = [];
  let found: { depth: number; offset?: number } = { depth: 0 };
  for (const { 0: token, index: offset } of text.matchAll(JSON_TOKEN)) {
    const [depth, step] = [trail.length, trail.at(-1)];
    if (token === '}' || token === ']') trail.pop();
    else if (token === ',') trail[depth - 1] = typeof step === 'number' ? step + 1 : undefined;
    else {
      if (depth > 0 && step === undefined) trail[depth - 1] = JSON.parse(token) as string;
      if (depth > found.depth && trail.every((each, at) => each === path[at])) found = { depth, offset };
      if (token === '{' || token === '[') trail.push(token === '[' ? 0 : undefined);
    }
  }
  return found.offset;
}

/** The JSON file at the absolute `path`, or undefined if there is none. */
export function readJsonFile(path: string): DataFile | undefined {
  const file = displayPath(process.cwd(), path);
  const text = readText(path, file);
  if (text === undefined) return undefined;
  const placeOf = (keys: KeyPath): Place => {
    const offset = jsonOffset(text, keys);
    const key = keys.filter((step) => typeof step === 'string').join('.') || undefined;
    return { file, line: offset === undefined ? undefined : lineAt(text, offset), key };
  };
  return { data: parseJson(text, file), placeOf };
}

export function valueAt(data: unknown, path: KeyPath): unknown {
  return path.reduce(
    (value, key) => (isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined),
    data,
  );
}
