import { join } from 'node:path';
import { flag, list } from '../../../config/key-shapes.js';
import type { Layer } from '../../../config/keys.js';
import { text } from '../../../config/shapes.js';
import type { TomlFile } from '../../../config/toml-file.js';
import type { TreeItem } from '../../../files/listings.js';
import { joinPath, leadsOutside } from '../../../files/paths.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { readText } from '../../../files/text.js';
import { badValue, DEFAULT_ORIGIN } from '../../../project/origin.js';
import { dynamicFields, layerFromProjectTable, PROJECT_FIELDS, requireIdentity } from '../project-table.js';
import type { Reading } from '../reading.js';
import { put } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import { filesAmong, pythonGlob } from './python-glob.js';

/** The licence files that most backends take when [project] names none. */
export const USUAL_LICENSES = ['LICEN[CS]E*', 'COPYING*', 'NOTICE*', 'AUTHORS*'];

/** The description that [project] gives, if the reader knows all its keys and can fill all that is `dynamic`. */
export function projectLayer(toml: TomlFile, reading: Reading, fillable: readonly string[]): Layer {
  if (toml.get('project') === undefined) throw new Unsupported('pyproject.toml has no [project]');
  requireKnownKeys(toml, 'project', PROJECT_FIELDS);
  const unfilled = dynamicFields(toml).find((field) => !fillable.includes(field));
  if (unfilled) throw new Unsupported(`'${unfilled}' is dynamic in [project]`);
  if (leadsOutside(readmeFile(toml) ?? '')) throw new Unsupported('the readme is outside the project');
  const layer = layerFromProjectTable(reading, toml);
  requireIdentity(toml, layer);
  return layer;
}

export function readmeFile(toml: TomlFile): string | undefined {
  const file = [toml.get('project.readme'), toml.get('project.readme.file')].find(
    (value) => typeof value === 'string',
  );
  return file === undefined ? undefined : joinPath(file);
}

/** What `license-files` matches, or without that key what `usual` does. `find` has pathlib's rules by default. */
export function matchLicenseFiles(
  tree: SourceTree,
  toml: TomlFile,
  usual: readonly string[],
  find = (pattern: string): readonly TreeItem[] =>
    pythonGlob(tree, pattern, { recursive: true, hidden: true }),
): string[] {
  const patterns = stringsAt(toml, 'project.license-files');
  return (patterns ?? usual).flatMap((pattern) => {
    const files = filesAmong(find(pattern));
    if (files.length > 0 || !patterns) return files;
    throw badValue(
      toml.origin('project.license-files'),
      `no file matches '${pattern}'`,
      'Correct the pattern.',
    );
  });
}

/** Lists the licence files by name, so that no other rule for patterns gets to read them. */
export function putLicenseFiles(layer: Layer, toml: TomlFile, paths: readonly string[]): void {
  if (paths.some(leadsOutside)) throw new Unsupported('a licence file is outside the project');
  const isNamed = toml.get('project.license-files') !== undefined;
  put(
    layer,
    'licenseFiles',
    [...new Set(paths)].sort(),
    isNamed ? toml.origin('project.license-files') : DEFAULT_ORIGIN,
  );
}

export function stringAt(toml: TomlFile, path: string): string | undefined {
  const value = toml.get(path);
  return value === undefined ? undefined : text.read(value, toml.origin(path));
}

export function requiredString(toml: TomlFile, path: string): string {
  const value = stringAt(toml, path);
  if (value) return value;
  throw badValue(toml.origin(path), 'it is missing', 'Add it to that table.');
}

export function stringsAt(toml: TomlFile, path: string): string[] | undefined {
  const value = toml.get(path);
  return value === undefined ? undefined : list.read(value, toml.origin(path));
}

export function flagAt(toml: TomlFile, path: string): boolean | undefined {
  const value = toml.get(path);
  return value === undefined ? undefined : flag.read(value, toml.origin(path));
}

/** The text of a file that the key at `path` names. */
export function namedText({ root }: Reading, toml: TomlFile, path: string, file: string): string {
  const content = readText(join(root, file), file);
  if (content !== undefined) return content;
  throw badValue(toml.origin(path), `the file '${file}' does not exist`, 'Correct the name.');
}
