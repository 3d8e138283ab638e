import { type FileEntry, FileSet } from '../files/file-set.js';
import { toSlashes } from '../files/paths.js';

/** The one folder that holds the sources of all `entries` under the same names as `prefix` does, if there is one. */
export function sharedSourceFolder(entries: readonly FileEntry[], prefix: string): string | undefined {
  const folders = new Set(
    entries.map(({ path, content: { source } }) => {
      const rest = `/${path.slice(prefix.length)}`;
      return source !== undefined && toSlashes(source).endsWith(rest)
        ? source.slice(0, -rest.length)
        : undefined;
    }),
  );
  return folders.size === 1 ? [...folders][0] : undefined;
}

/**
 * Links to the sources of `files`; a file without a source stays a copy.
 * A folder that `isWhole` allows becomes one link, so that files added to it later show as well.
 */
export function mirror(files: FileSet, isWhole: (folder: string) => boolean): FileSet {
  const links = new FileSet();
  const visit = (prefix: string, entries: readonly FileEntry[]): void => {
    const folders = new Map<string, FileEntry[]>();
    for (const entry of entries) {
      const end = entry.path.indexOf('/', prefix.length + 1);
      const folder = entry.path.slice(0, end);
      if (end >= 0 && !folders.has(folder)) folders.set(folder, []);
      if (end >= 0) folders.get(folder)?.push(entry);
      else if (entry.content.source) links.addLink(entry.path, entry.content.source);
      else links.add(entry);
    }
    for (const [folder, inside] of folders) {
      const source = isWhole(folder) ? sharedSourceFolder(inside, `${folder}/`) : undefined;
      if (source) links.addLink(folder, source);
      else visit(`${folder}/`, inside);
    }
  };
  visit('', [...files]);
  return links;
}
