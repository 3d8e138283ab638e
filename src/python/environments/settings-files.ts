import { delimiter, join } from 'node:path';
import { statOf } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';
import type { Host } from '../../host/host.js';

/** Where an installer looks for packages, in the terms that pip and uv share. */
export interface IndexSettings {
  index?: string;
  extraIndexes: string[];
  findLinks: string[];
  trustedHosts: string[];
  noIndex: boolean;
}

/** Empty if there is no such file. */
export function settingsText(path: string): string {
  return (statOf(path)?.isFile() && readText(path)) || '';
}

/** The system's folders for settings, then the user's. */
export function configFolders({ env, home }: Host): { system: string[]; user: string } {
  if (process.platform === 'win32')
    return { system: [env.ProgramData ?? 'C:\\ProgramData'], user: env.APPDATA ?? home };
  return {
    system: (env.XDG_CONFIG_DIRS || '/etc/xdg').split(delimiter),
    user: env.XDG_CONFIG_HOME || join(home, '.config'),
  };
}

export function isOn(value: string | undefined): boolean {
  return /^(1|y|yes|t|true|on)$/i.test(value ?? '');
}

export function wordsOf(value: string | undefined): string[] {
  return value?.match(/\S+/g) ?? [];
}
