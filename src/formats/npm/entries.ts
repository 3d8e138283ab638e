import { EXECUTABLE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { joinPath, nameOf } from '../../files/paths.js';
import { formatPackageJson, packageJsonIn, textsIn } from '../../node/read/package-json.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import { type Payload, withoutEmptyFolders } from '../../target/payload.js';

const QUICK_TO_COMPRESS = 8 << 20;
const MAN_PAGE = /(^|\/)man\/man\d\/[^/]+\.\d\w*(\.gz)?$/;

/** Files of one kind and name lie side by side, where the compressor finds what they share. */
function inPackingOrder(files: FileSet): FileEntry[] {
  const keyed = [...files].map((entry) => {
    const name = nameOf(entry.path).toLowerCase();
    return { entry, key: `${name.slice(name.lastIndexOf('.') >>> 0)}\0${name}` };
  });
  return keyed.sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0)).map(({ entry }) => entry);
}

/** npm always takes level 9. That costs little for most packages, and doubles the time of a large one for 1%. */
export function compressionLevel(entries: readonly FileEntry[]): number | undefined {
  return entries.reduce((sum, { content }) => sum + content.size, 0) <= QUICK_TO_COMPRESS ? 9 : undefined;
}

/** What an npm tarball holds. npm installs one folder, so scripts, data and headers move into it. */
export function tarballEntries(payload: Payload, warn: (text: string) => void): FileEntry[] {
  const files = new FileSet(payload.lib);
  const moveIn = (part: FileSet, folder: string): string[] =>
    [...part].map((entry) => {
      const path = joinPath(folder, joinPath('/', entry.path).slice(1));
      if (files.get(path)?.content.equals(entry.content) === false) {
        throw new PkgsetupError('config', `two different files would be packed as '${path}'`, {
          hint: 'Rename the script, data file or header of that name.',
        });
      }
      files.add({ ...entry, path });
      return path;
    });
  const scripts = moveIn(
    payload.scripts.map((entry) => ({ ...entry, mode: EXECUTABLE_MODE })),
    'bin',
  );
  const { data } = withoutEmptyFolders(payload, 'an npm package', warn);
  const others = [...moveIn(data, ''), ...moveIn(payload.headers, 'include')];
  if (others.length > 0)
    warn(`npm installs nothing outside the package's own folder, so these stay inside it: ${someOf(others)}`);

  const json = packageJsonIn(files);
  const manPages = others.filter((path) => MAN_PAGE.test(path));
  const commands = [
    ...scripts.map((path) => [nameOf(path), path]),
    ...payload.launchers.map(({ name, target }) => [name, target]),
  ];
  const additions = {
    ...(scripts.length > 0 && { bin: Object.fromEntries(commands) }),
    ...(manPages.length > 0 && { man: [...new Set([...textsIn(json.man), ...manPages])] }),
    // So that npm refuses compiled code on a machine where it can't load.
    ...(!payload.pure && { os: [process.platform], cpu: [process.arch] }),
  };
  if (Object.keys(additions).length > 0)
    files.addData('package.json', formatPackageJson({ ...json, ...additions }));
  return inPackingOrder(files.under('package'));
}
