import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TomlFile } from '../../config/toml-file.js';
import type { Host } from '../../host/host.js';
import { isRecord } from '../../project/project.js';
import { configFolders, type IndexSettings, isOn, settingsText, wordsOf } from './settings-files.js';

type Table = Record<string, unknown>;

function fromVariables({ env }: Host): IndexSettings {
  const withoutName = (text: string): string => text.replace(/^[\w.-]+=/, '');
  const index = env.UV_DEFAULT_INDEX || env.UV_INDEX_URL;
  return {
    index: index ? withoutName(index) : undefined,
    extraIndexes: [...wordsOf(env.UV_INDEX).map(withoutName), ...wordsOf(env.UV_EXTRA_INDEX_URL)],
    findLinks: env.UV_FIND_LINKS?.split(',').filter(Boolean) ?? [],
    trustedHosts: wordsOf(env.UV_INSECURE_HOST),
    noIndex: isOn(env.UV_OFFLINE),
  };
}

function fromTable(top: Table, folder: string): IndexSettings {
  const table = { ...top, ...(isRecord(top.pip) ? top.pip : {}) };
  const strings = (value: unknown): string[] => [value].flat().filter((item) => typeof item === 'string');
  const places = (value: unknown): string[] =>
    strings(value).map((text) => (text.includes('://') ? text : pathToFileURL(resolve(folder, text)).href));
  // An explicit index serves only the packages that name it.
  const indexes = [table.index].flat().filter((entry): entry is Table => isRecord(entry) && !entry.explicit);
  const urls = (wanted: (entry: Table) => boolean): string[] =>
    places(indexes.filter(wanted).map(({ url }) => url));
  const isFlat = ({ format }: Table): boolean => format === 'flat';
  return {
    index: urls((entry) => entry.default === true && !isFlat(entry))[0] ?? places(table['index-url'])[0],
    extraIndexes: [...urls((entry) => !entry.default && !isFlat(entry)), ...places(table['extra-index-url'])],
    findLinks: [...urls(isFlat), ...places(table['find-links'])],
    trustedHosts: strings(table['allow-insecure-host']),
    noIndex:
      table['no-index'] === true ||
      table.offline === true ||
      indexes.some((entry) => entry.default === true && isFlat(entry)),
  };
}

async function fromFile(path: string, table = ''): Promise<IndexSettings[]> {
  const text = settingsText(path);
  const found = text.includes(table) && text && (await TomlFile.parse(text, path)).get(table);
  return isRecord(found) ? [fromTable(found, dirname(path))] : [];
}

/** Those of the nearest folder that has any, and of the workspace's root above it. */
async function fromProject(folder: string): Promise<IndexSettings[]> {
  const own = await fromFile(join(folder, 'uv.toml'));
  if (own.length > 0) return own;
  const above = dirname(folder) === folder ? [] : await fromProject(dirname(folder));
  return [...(await fromFile(join(folder, 'pyproject.toml'), 'tool.uv')), ...above];
}

async function fromFiles(host: Host): Promise<IndexSettings[]> {
  const { env, cwd } = host;
  if (env.UV_CONFIG_FILE) return fromFile(resolve(cwd, env.UV_CONFIG_FILE));
  if (isOn(env.UV_NO_CONFIG)) return [];
  const { system, user } = configFolders(host);
  const shared = [user, ...system, '/etc'].map((folder) => fromFile(join(folder, 'uv', 'uv.toml')));
  return (await Promise.all([fromProject(cwd), ...shared])).flat();
}

/** What `uv pip install` would be told by its variables and files. */
export async function uvIndexSettings(host: Host): Promise<IndexSettings> {
  const strongestFirst = [fromVariables(host), ...(await fromFiles(host))];
  return {
    index: strongestFirst.find(({ index }) => index)?.index,
    extraIndexes: strongestFirst.flatMap(({ extraIndexes }) => extraIndexes),
    findLinks: strongestFirst.flatMap(({ findLinks }) => findLinks),
    trustedHosts: strongestFirst.flatMap(({ trustedHosts }) => trustedHosts),
    noIndex: strongestFirst.some(({ noIndex }) => noIndex),
  };
}
