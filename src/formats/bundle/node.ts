import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { neededLibraries } from '../../compile/elf.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { statOf } from '../../files/listings.js';
import { badValue } from '../../project/origin.js';
import type { NamedRuntime } from './options.js';
import { C_LIBRARY, type LibraryRequest, type WithLibraries, withLibraries } from './shared-libraries.js';
import type { Licensed } from './system-licenses.js';
import { systemLicenses } from './system-licenses.js';

/** Node's place in a bundle that holds it. */
export const NODE_PROGRAM = 'bin/node';

const RELEASE_URL = 'nodejs.org/download/release/v';
/** What every official Node needs besides the C library. Later ones need libatomic too. */
const OFFICIAL_NEEDS = /^lib(stdc\+\+|gcc_s)\.so/;
/** Where distributions put parts of Node that an official build holds in itself. */
const SYSTEM_FOLDERS = ['/usr/share/nodejs/', '/usr/lib/node_modules/', '/usr/share/icu/'];

type Request = Pick<LibraryRequest, 'env' | 'report'>;

const programOf = (node: string): FileEntry => ({
  path: NODE_PROGRAM,
  content: Content.file(node),
  mode: EXECUTABLE_MODE,
});

/** The libraries that this Node needs and an official one does not. */
export function unofficialLibraries(node: Buffer): string[] {
  return neededLibraries(node).filter(
    (name) => !C_LIBRARY.test(name) && !OFFICIAL_NEEDS.test(name) && !name.startsWith('libatomic.'),
  );
}

/** Adds the libraries that addons need, for a Node that is not among the files. */
export function withAddonLibraries(files: FileSet, node: string, request: Request): WithLibraries {
  return withLibraries(files, { ...request, runtime: programOf(node), provided: OFFICIAL_NEEDS });
}

/** Adds the Node at `node`, and the libraries that it and addons need. Check it with `systemFolderOf` first. */
export function withNode(files: FileSet, node: string, request: Request): WithLibraries {
  const runtime = programOf(node);
  // Another build may need a newer C++ library than the system's.
  const provided = unofficialLibraries(runtime.content.bytes()).length > 0 ? undefined : OFFICIAL_NEEDS;
  return withLibraries(new FileSet(files).add(runtime), { ...request, runtime, provided });
}

/** The system's folder from which a distribution's Node reads parts of itself, so that no copy of it runs elsewhere. */
export function systemFolderOf(node: string, env: Request['env']): string | undefined {
  const report = { warn: (): void => {} };
  const { files } = withNode(new FileSet(), node, { env, report });
  for (const { content } of files.filter(({ path }) => /node|icuuc/.test(path))) {
    const bytes = content.bytes();
    const folder = SYSTEM_FOLDERS.find((name) => bytes.includes(name));
    if (folder) return folder;
  }
  return undefined;
}

export function nodePath(named: NamedRuntime | undefined): string {
  if (!named?.isFolder) return named?.value ?? process.execPath;
  const found = ['bin/node', 'node.exe', 'bin/node.exe', 'node']
    .map((name) => join(named.value, name))
    .find((path) => statOf(path)?.isFile());
  if (found) return found;
  throw badValue(
    named.origin,
    `${named.value} holds neither bin/node nor node.exe`,
    'Name an unpacked Node release.',
  );
}

/** As an official build states it. */
export function nodeVersion(path: string, bytes: Buffer): string | undefined {
  if (path === process.execPath) return process.versions.node;
  const at = bytes.indexOf(RELEASE_URL);
  const start = at + RELEASE_URL.length;
  return at < 0 ? undefined : /^\d+\.\d+\.\d+/.exec(bytes.toString('latin1', start, start + 16))?.[0];
}

export function nodeLicenses(
  { path, version }: { path: string; version?: string },
  { sources }: WithLibraries,
): Licensed {
  const folder = dirname(realpathSync(path));
  const places = [
    '../share/doc/nodejs/LICENSE',
    '../share/doc/nodejs/copyright',
    '../share/licenses/nodejs/LICENSE',
  ];
  // Beside bin/, only a release's folder has Node's own licence; it also has the headers or the npm package's manifest.
  const isRelease = ['../include/node', '../package.json'].some((name) => statOf(join(folder, name)));
  const own = path.endsWith('.exe') ? ['LICENSE', '../LICENSE'] : isRelease ? ['../LICENSE'] : [];
  const licenseSources = [...own, ...places].map((name) => join(folder, name));
  return systemLicenses({ name: 'node', version, license: 'MIT', licenseSources }, sources);
}
