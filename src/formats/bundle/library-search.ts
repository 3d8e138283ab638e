import { readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { type ElfFile, elfHeader } from '../../compile/elf.js';
import { Content } from '../../files/content.js';
import { statOf } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';

/** Stands for the folder of the file that asks for a library. */
export const ORIGIN = /^\$(ORIGIN\b|\{ORIGIN\})/;

const DEFAULT_FOLDERS = ['/lib64', '/usr/lib64', '/lib', '/usr/lib', '/usr/local/lib'];

function configuredFolders(file: string, seen: Set<string>): string[] {
  if (seen.has(file) || !statOf(file)?.isFile()) return [];
  seen.add(file);
  return (readText(file) ?? '').split('\n').flatMap((text) => {
    const line = text.replace(/#.*/, '').trim();
    const included = /^include\s+(.*)/.exec(line)?.[1];
    if (!included) return isAbsolute(line) ? [line] : [];
    const folder = dirname(resolve(dirname(file), included));
    const [head = '', tail] = basename(included).split('*');
    if (!statOf(folder)?.isDirectory()) return [];
    return readdirSync(folder)
      .sort()
      .filter((name) => (tail === undefined ? name === head : name.startsWith(head) && name.endsWith(tail)))
      .flatMap((name) => configuredFolders(join(folder, name), seen));
  });
}

/** Where this machine's loader looks for a library, after the folders that the file itself names. */
export function loaderFolders(libraryPath: string | undefined, own: readonly string[]): string[] {
  const named = (libraryPath ?? '').split(':').filter((folder) => isAbsolute(folder));
  return [...named, ...own, ...configuredFolders('/etc/ld.so.conf', new Set()), ...DEFAULT_FOLDERS];
}

function expand(path: string, source: string | undefined): string {
  return source ? path.replace(ORIGIN, () => dirname(realpathSync(source))) : path;
}

/** The folders that `elf`, which lies at `source`, names itself. */
export function ownFolders(elf: ElfFile, source: string | undefined): string[] {
  return elf.searchPath.map((folder) => expand(folder, source));
}

/** The real path of the library that `elf`, which lies at `source`, would load. It runs nothing, unlike ldd. */
export function findLibrary(
  name: string,
  elf: ElfFile,
  source: string | undefined,
  folders: readonly string[],
): string | undefined {
  const places = [...ownFolders(elf, source), ...folders].map((folder) => join(folder, basename(name)));
  const found = [expand(name, source), ...places].find((path) => {
    if (!isAbsolute(path) || !statOf(path)?.isFile()) return false;
    const [head] = Content.file(path).chunks();
    const header = head && elfHeader(head);
    return header?.machine === elf.machine && header.is64Bit === elf.is64Bit;
  });
  return found && realpathSync(found);
}
