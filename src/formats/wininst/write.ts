import { join } from 'node:path';
import { Content } from '../../files/content.js';
import type { FileEntry, FileSet } from '../../files/file-set.js';
import { nameOf, parentOf } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import type { System } from '../../host/system.js';
import { compileScript, extraction, nsisPath, nsisPreamble, nsisText, stageFiles } from '../bundle/nsis.js';

/** How the installer finds the runtime on the user's machine. */
export interface RuntimeSearch {
  /** As the pages name it: `Python 3.11`. */
  label: string;
  program: string;
  /** The starts of what `--version` may print, such as `Python 3.11.`. Without any, every version will do. */
  answers: string[];
  /** Registry values that name its folder, best first. `vouches` spares asking for the version. */
  registered: { key: string; value: string; vouches: boolean }[];
  /** Where the files go, below %APPDATA%. Without it, they go into the runtime's own folder. */
  appDataFolder?: string;
  /** A file that the installer writes the program's path into, for the launchers. */
  pathFile?: string;
  /** The program is among the files, which go into a folder of their own. Nothing is searched for. */
  isBundled?: boolean;
}

/** All paths are relative to the folder that is installed into. */
export interface WindowsInstall {
  files: FileSet;
  runtime: RuntimeSearch;
  /** A pattern that matches if the ecosystem's own installer has put the project there, and how to undo that. */
  rival: { pattern: string; removal: string };
  /** What the user must still do, for the last page. */
  advice: string[];
}

export interface InstallerDescription extends WindowsInstall {
  /** Safe in a file name, and the same for every version. */
  id: string;
  title: string;
  version: string;
  description?: string;
  publisher?: string;
  url?: string;
  licenseName?: string;
  licenseText?: string;
  bitmap?: Content;
  installScript?: string;
  platform: string;
  /** False if only a runtime of this platform's word size can load the files. */
  pure: boolean;
}

/** NSIS cuts a string at 1,023 characters. */
const LONGEST_DESCRIPTION = 600;
/** Folders this near the top, such as Lib\site-packages, may be there before the install, and then stay. */
const SHARED_DEPTH = 2;

/** A label takes `&` for the mark of a shortcut key. */
function labelText(paragraphs: readonly (string | undefined)[]): string {
  return nsisText(paragraphs.filter(Boolean).join('\n\n').replaceAll('&', '&&').replace(/\r?\n/g, '\r\n'));
}

function welcome({ description = '', publisher, url, licenseName }: InstallerDescription): string {
  const cut = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most)}…` : text);
  const facts = [publisher && `By ${publisher}`, url, licenseName && `Licence: ${cut(licenseName, 80)}`];
  return labelText([cut(description, LONGEST_DESCRIPTION), facts.filter(Boolean).join('\n')]);
}

/** Each folder before those inside it. */
function foldersOf(entries: readonly FileEntry[]): string[] {
  const folders = new Set<string>();
  for (const { path, isFolder } of entries)
    for (
      let folder = isFolder ? path : parentOf(path);
      folder && !folders.has(folder);
      folder = parentOf(folder)
    )
      folders.add(folder);
  return [...folders].sort();
}

const installed = (path: string): string => `"$INSTDIR\\${nsisPath(path)}"`;
const isShared = (folder: string): boolean => folder.split('/').length <= SHARED_DEPTH;

function removal(entries: readonly FileEntry[], folders: readonly string[]): string[] {
  const caches = new Set<string>();
  const files = entries.flatMap(({ path, isFolder }) => {
    if (isFolder) return [];
    if (!path.endsWith('.py')) return [path];
    const cache = path.replace(/[^/]*$/, '__pycache__');
    caches.add(cache);
    return [path, `${cache}/${nameOf(path).slice(0, -'.py'.length)}.*.pyc`];
  });
  return [
    ...files.map((path) => `Delete ${installed(path)}`),
    ...[...caches].map((cache) => `RMDir ${installed(cache)}`),
    ...folders
      .toReversed()
      .flatMap((folder) =>
        isShared(folder)
          ? [`StrCpy $0 "${nsisPath(folder)}"`, 'Call un.RemoveUnlessShared']
          : [`RMDir ${installed(folder)}`],
      ),
  ];
}

function installerScript(installer: InstallerDescription): string {
  const { runtime, rival } = installer;
  const entries = [...installer.files];
  const folders = foldersOf(entries);
  const lines = (instructions: readonly string[]): string =>
    instructions.map((line) => `  ${line}`).join('\n');
  const switches = {
    HAS_LICENSE: installer.licenseText,
    HAS_BITMAP: installer.bitmap,
    HAS_INSTALL_SCRIPT: installer.installScript,
    HAS_PATH_FILE: runtime.pathFile,
    CHECKS_VERSION: runtime.answers.length > 0,
    CHECKS_WORD_SIZE: !installer.pure,
    HOLDS_RUNTIME: runtime.isBundled,
    INTO_RUNTIME: !runtime.isBundled && runtime.appDataFolder === undefined,
  };
  return renderTemplate('windows/installer.nsi', {
    preamble: nsisPreamble(installer.platform),
    switches: Object.entries(switches)
      .flatMap(([name, isOn]) => (isOn ? [`!define ${name}`] : []))
      .join('\n'),
    id: installer.id,
    title: nsisText(installer.title),
    titleLabel: labelText([installer.title]),
    version: nsisText(installer.version),
    description: nsisText(installer.description?.slice(0, 1000) ?? ''),
    publisher: nsisText(installer.publisher ?? ''),
    url: nsisText(installer.url ?? ''),
    welcome: welcome(installer),
    advice: labelText(installer.advice),
    runtime: runtime.label.replace(/[\s"$]+/g, ' '),
    program: nsisPath(runtime.program),
    appDataFolder: runtime.appDataFolder ?? '',
    pathFile: nsisPath(runtime.pathFile ?? ''),
    installScript: nsisPath(installer.installScript ?? ''),
    rival: nsisPath(rival.pattern),
    rivalRemoval: nsisText(rival.removal),
    binaryType: installer.platform === 'win32' ? '0' : '6',
    answers: lines(runtime.answers.map((answer) => `!insertmacro AcceptAnswer "${answer}" ${answer.length}`)),
    registered: lines(
      runtime.registered.map(
        ({ key, value, vouches }) => `!insertmacro TryRegistered "${key}" "${value}" ${Number(vouches)}`,
      ),
    ),
    sharedFolders: lines(
      folders.filter(isShared).flatMap((folder) => [`StrCpy $0 "${nsisPath(folder)}"`, 'Call NoteIfShared']),
    ),
    extraction: extraction(entries),
    removal: lines(removal(entries, folders)),
  });
}

export function writeInstaller(
  system: System,
  makensis: string,
  installer: InstallerDescription,
  path: string,
): Promise<void> {
  return system.withScratch(async (scratch) => {
    const { licenseText, bitmap } = installer;
    stageFiles(system, scratch, [...installer.files]);
    if (bitmap) system.writeFile(join(scratch, 'side.bmp'), bitmap);
    if (licenseText) {
      const text = Buffer.from(`\ufeff${licenseText.replace(/\r?\n/g, '\r\n')}`, 'utf16le');
      system.writeFile(join(scratch, 'license.txt'), Content.of(text));
    }
    system.writeFile(path, await compileScript(system, makensis, scratch, installerScript(installer)));
  });
}
