import { join } from 'node:path';
import type { DataFile, KeyPath } from '../../files/data-file.js';
import { valueAt } from '../../files/data-file.js';
import { statOf } from '../../files/listings.js';
import type { Workspace } from '../../repo/workspace.js';

const yarnSettings = new WeakMap<Workspace, DataFile | undefined>();

/** The .yarnrc.yml in `top`, read once for a workspace. */
export async function readYarnSettings(top: string, workspace?: Workspace): Promise<DataFile | undefined> {
  if (workspace && yarnSettings.has(workspace)) return yarnSettings.get(workspace);
  const path = join(top, '.yarnrc.yml');
  const file = statOf(path) && (await import('../../files/yaml.js')).readYamlFile(path, 'failsafe');
  if (workspace) yarnSettings.set(workspace, file);
  return file;
}

/** What the catalog of this name, '' for the default one, says of a package. bun may keep them under `workspaces`. */
export function catalogEntry(
  file: DataFile,
  catalog: string,
  name: string,
): { value: unknown; path: KeyPath } | undefined {
  const tables =
    catalog === '' || catalog === 'default'
      ? [['catalog'], ['catalogs', 'default']]
      : [['catalogs', catalog]];
  return [...tables.map((table) => ['workspaces', ...table]), ...tables]
    .map((table) => ({ value: valueAt(file.data, [...table, name]), path: [...table, name] }))
    .find(({ value }) => value !== undefined);
}
