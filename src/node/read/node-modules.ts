import { dirname, join } from 'node:path';
import { statOf } from '../../files/source-tree.js';
import { parseJson, readText } from '../../files/text.js';
import { isRecord, type JsonObject } from '../../project/project.js';

/** `folder` and every folder above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** The nearest node_modules entry of this name, looking upwards from `folder` as Node does. */
export function findInstalled(folder: string, name: string): string | undefined {
  return foldersUpFrom(folder)
    .map((above) => join(above, 'node_modules', name))
    .find(statOf);
}

/** The folder of the package that code in `folder` gets by this name. */
export function findPackage(folder: string, name: string): string | undefined {
  const manifest = findInstalled(folder, `${name}/package.json`);
  return manifest && dirname(manifest);
}

export function readPackageJson(folder: string): JsonObject | undefined {
  const file = join(folder, 'package.json');
  const text = readText(file);
  const json = text === undefined ? undefined : parseJson(text, file);
  return isRecord(json) ? (json as JsonObject) : undefined;
}

/** The names in a field like `dependencies`. */
export function namesIn(field: unknown): string[] {
  return isRecord(field) ? Object.keys(field) : [];
}
