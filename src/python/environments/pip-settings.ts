import { join, resolve } from 'node:path';
import { parseIni } from '../../config/ini.js';
import { expandHome } from '../../files/home.js';
import { statOf } from '../../files/source-tree.js';
import type { Host } from '../../host/host.js';
import { configFolders, type IndexSettings, isOn, settingsText, wordsOf } from './settings-files.js';

const IS_WINDOWS = process.platform === 'win32';
const PIP_FILE = IS_WINDOWS ? 'pip.ini' : 'pip.conf';

/** The file that pip reads when it runs in the environment at `prefix`. */
export function sitePipFile(prefix: string): string {
  return join(prefix, PIP_FILE);
}

/** Weakest first. */
function pipFiles(host: Host, prefix: string): string[] {
  const named = host.env.PIP_CONFIG_FILE;
  if (named === (IS_WINDOWS ? 'nul' : '/dev/null')) return [];
  const { system, user } = configFolders(host);
  const inFolder = (folder: string): string => join(folder, 'pip', PIP_FILE);
  const onMac = (top: string): string[] =>
    process.platform === 'darwin' ? [inFolder(join(top, 'Library/Application Support'))] : [];
  const personal = [
    join(host.home, IS_WINDOWS ? 'pip' : '.pip', PIP_FILE),
    inFolder(user),
    ...onMac(host.home),
  ];
  const own = named && statOf(resolve(host.cwd, named)) ? [resolve(host.cwd, named)] : [];
  return [
    ...system.map(inFolder),
    ...onMac('/'),
    '/etc/pip.conf',
    ...(own.length > 0 ? [] : personal),
    sitePipFile(prefix),
    ...own,
  ];
}

/** What `pip install` would be told by its files and variables, by option. */
export function pipOptions(host: Host, prefix: string): Map<string, string> {
  const sections = pipFiles(host, prefix).flatMap((file) => parseIni(settingsText(file), file));
  const fromFiles = ['global', 'install'].flatMap((wanted) =>
    sections
      .filter(({ name }) => name === wanted)
      .flatMap(({ entries }) => entries.map(({ key, value }) => [key, value])),
  );
  const fromVariables = Object.entries(host.env)
    .filter(([name]) => name.startsWith('PIP_'))
    .map(([name, value]) => [name.slice('PIP_'.length), value]);
  return new Map(
    [...fromFiles, ...fromVariables].flatMap(([key = '', value]) =>
      value?.trim() ? [[key.toLowerCase().replaceAll('_', '-'), value.trim()] as const] : [],
    ),
  );
}

export function pipIndexSettings(host: Host, options: ReadonlyMap<string, string>): IndexSettings {
  return {
    index: options.get('index-url') ?? options.get('pypi-url'),
    extraIndexes: wordsOf(options.get('extra-index-url')),
    findLinks: wordsOf(options.get('find-links')).map((place) => expandHome(place, host.home)),
    trustedHosts: wordsOf(options.get('trusted-host')),
    noIndex: isOn(options.get('no-index')),
  };
}
