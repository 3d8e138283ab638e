import { readdirSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { Content } from '../../files/content.js';
import { FILE_MODE, FileSet } from '../../files/file-set.js';
import { statOf } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import type { Component } from './bill-of-materials.js';

const DPKG = '/var/lib/dpkg';
const COMMON_LICENSES = '/usr/share/common-licenses';
const SYSTEM_LIBRARY = /^(\/usr)?\/lib(64)?\//;

/** What a bundle takes from this machine, and the licence files that were found for it. */
export interface Licensed {
  components: Component[];
  files: FileSet;
}

const textOf = (path: string): string => (statOf(path)?.isFile() ? scanText(Content.file(path)) : '');

/** The Debian package of each library, by its real path. Only a package of libraries has a .shlibs or .symbols file. */
function debianOwners(): Map<string, string> {
  const owners = new Map<string, string>();
  const names = statOf(`${DPKG}/info`) ? readdirSync(`${DPKG}/info`) : [];
  for (const name of names.filter((each) => /\.(shlibs|symbols)$/.test(each)).sort()) {
    const list = textOf(`${DPKG}/info/${name.replace(/\w+$/, 'list')}`);
    for (const path of list.match(/^.*\.so[.\d]*$/gm) ?? [])
      owners.set(path.replace(/^\/usr/, ''), name.replace(/(:\w+)?\.\w+$/, ''));
  }
  return owners;
}

function debianVersion(status: string, name: string): string | undefined {
  const at = status.indexOf(`Package: ${name}\n`);
  return at < 0 ? undefined : /^Version: (.*)/m.exec(status.slice(at, at + 2000))?.[1];
}

/** Copies those of `sources` that exist, and the texts that Debian's copyright files only point to. */
function addLicenses(files: FileSet, name: string, sources: readonly string[]): string[] {
  const add = (path: string, source: string): string[] => {
    if (!statOf(source)?.isFile()) return [];
    files.add({ path, content: Content.file(realpathSync(source)), mode: FILE_MODE });
    return [path];
  };
  const paths = sources.flatMap((source) => [
    ...add(`licenses/${name}/${basename(source)}`, source),
    ...[...textOf(source).matchAll(/\/usr\/share\/common-licenses\/([\w.-]*\w)/g)].flatMap(([, text]) =>
      add(`licenses/common/${text}`, `${COMMON_LICENSES}/${text}`),
    ),
  ]);
  return [...new Set(paths)];
}

export interface RuntimeOrigin extends Pick<Component, 'name' | 'version' | 'license'> {
  /** The places where its licence may be. The first that exists counts. */
  licenseSources: string[];
}

/** `libraries` are the bundled shared libraries' files on this machine. */
export function systemLicenses(runtime: RuntimeOrigin, libraries: readonly string[]): Licensed {
  const files = new FileSet();
  const { licenseSources, ...named } = runtime;
  const own = licenseSources.filter((path) => statOf(path)?.isFile()).slice(0, 1);
  const components = new Map<string, Component>();
  const sources = [...new Set(libraries.map((path) => realpathSync(path)))].sort();
  const isOfSystem = sources.some((path) => SYSTEM_LIBRARY.test(path));
  const owners = isOfSystem ? debianOwners() : new Map<string, string>();
  const status = owners.size > 0 ? textOf(`${DPKG}/status`) : '';
  for (const source of sources) {
    const owner = owners.get(source.replace(/^\/usr/, ''));
    const name = owner ?? basename(source);
    if (components.has(name)) continue;
    // A Python's own libpython comes under the runtime's licence.
    const isRuntime = /^lib(python|node)/.test(name) && !owner;
    const found = owner ? [`/usr/share/doc/${owner}/copyright`] : isRuntime ? own : [];
    components.set(name, {
      type: 'library',
      name,
      version: owner && debianVersion(status, owner),
      licenseFiles: addLicenses(files, isRuntime ? named.name : name, found),
    });
  }
  const platform: Component = {
    type: 'platform',
    ...named,
    licenseFiles: addLicenses(files, named.name, own),
  };
  return { files, components: [platform, ...components.values()] };
}
