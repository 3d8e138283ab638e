import { dirname, join } from 'node:path';
import { TomlFile } from '../../config/toml-file.js';
import type { KeyPath } from '../../files/data-file.js';
import { valueAt } from '../../files/data-file.js';
import { statOf } from '../../files/listings.js';
import { readText } from '../../files/text.js';
import type { Sourced } from '../../project/origin.js';

/** Each manager's own file, and the keys that say where a package of `scope` is published, from the strongest. */
const SETTINGS: Readonly<Record<string, (scope: string) => KeyPath[]>> = {
  '.yarnrc.yml': (scope) =>
    ['npmPublishRegistry', 'npmRegistryServer'].flatMap((key) => [['npmScopes', scope, key], [key]]),
  'pnpm-workspace.yaml': (scope) => [['registries', `@${scope}`], ['registries', 'default'], ['registry']],
  'bunfig.toml': (scope) =>
    [
      ['install', 'scopes', scope],
      ['install', 'scopes', `@${scope}`],
      ['install', 'registry'],
    ].flatMap((key) => [key, [...key, 'url']]),
};

async function readSettings(path: string): Promise<unknown> {
  if (path.endsWith('.toml')) return (await TomlFile.parse(readText(path) ?? '', path)).get('');
  return (await import('../../files/yaml.js')).readYamlFile(path, 'failsafe')?.data;
}

/** The registry that Yarn, pnpm or bun would publish to, by the nearest of their files. A private package must not go public. */
export async function managerRegistry(folder: string, name: string): Promise<Sourced<string> | undefined> {
  const scope = /^@([^/]+)/.exec(name)?.[1] ?? '';
  for (const [file, keysOf] of Object.entries(SETTINGS)) {
    const path = join(folder, file);
    const data = statOf(path) && (await readSettings(path));
    for (const key of keysOf(scope)) {
      const value = valueAt(data, key);
      if (typeof value !== 'string') continue;
      // Yarn's usual server is only another name for npm's, which the login is kept under.
      if (/^https:\/\/registry\.yarnpkg\.com\/?$/.test(value)) return undefined;
      return { value, origin: { source: 'manifest', file: path, key: key.join('.') } };
    }
  }
  return dirname(folder) === folder ? undefined : managerRegistry(dirname(folder), name);
}
