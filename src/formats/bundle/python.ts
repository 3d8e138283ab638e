import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { neededLibraries } from '../../compile/elf.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { toSlashes } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import { diskFiles, namesIn } from '../../python/install/disk-files.js';
import { type Interpreter, probeInterpreter } from '../../python/interpreter.js';
import { platformMarkers } from '../../python/metadata/platform-markers.js';
import type { Standalone, StandaloneRequest } from '../exe/share.js';
import { compiledPlatform, isWindows } from './binary-format.js';

/** An installed Python, which may be another platform's. */
export interface BundledPython {
  platform: string;
  /** `3.11` */
  version: string;
  program: string;
  prefix: string;
  /** The standard library, from the prefix. */
  library: string;
  markers: Record<string, string>;
  /** Where its third-party packages are. */
  searchPath: string[];
}

export interface PythonFiles {
  /** A prefix of its own, wherever it is unpacked. */
  files: FileSet;
  program: string;
  libraryFolder?: string;
}

/** What no program needs in order to run: tests, the IDE, build files, and the packages that others installed. */
const UNNEEDED = /^(test|idlelib|turtledemo|(site|dist)-packages|config-.*|EXTERNALLY-MANAGED|\w+\/tests?)$/;
const RELOCATABLE =
  'Name a Python whose folder holds its standard library, such as one of python-build-standalone.';

function programIn({ value, origin }: NonNullable<StandaloneRequest['named']>): string {
  const versioned = namesIn(join(value, 'bin')).filter((name) => /^python3\.\d+$/.test(name));
  const found = ['python.exe', 'bin/python3', 'bin/python', ...versioned.map((name) => `bin/${name}`)]
    .map((name) => join(value, name))
    .find((path) => statOf(path)?.isFile());
  if (found) return found;
  throw badValue(origin, `${value} holds neither bin/python3 nor python.exe`, RELOCATABLE);
}

function fromProbe({ executable, version, paths, markers, searchPath }: Interpreter): BundledPython {
  const program = realpathSync(executable);
  const platform = compiledPlatform(Content.file(program));
  if (!platform || markers.implementation_name !== 'cpython' || paths.stdlib.includes('.framework/'))
    throw new PkgsetupError('runtime', "this Python can't be moved to another machine", {
      file: program,
      hint: RELOCATABLE,
    });
  const prefix = isWindows(platform) ? dirname(paths.stdlib) : dirname(dirname(paths.stdlib));
  return {
    platform,
    version,
    program: isWindows(platform) ? join(prefix, 'python.exe') : program,
    prefix,
    library: toSlashes(relative(prefix, paths.stdlib)),
    markers,
    searchPath,
  };
}

/** A Python that does not run here is known by its layout. */
function fromLayout(program: string, platform: string): BundledPython {
  const prefix = isWindows(platform) ? dirname(program) : dirname(dirname(program));
  const [folder, pattern] = isWindows(platform) ? ['', /^python3(\d+)\.dll$/i] : ['lib', /^python3\.(\d+)$/];
  const minors = namesIn(join(prefix, folder)).flatMap((name) => pattern.exec(name)?.[1] ?? []);
  const version = `3.${minors.find((minor) => basename(program).endsWith(`.${minor}`)) ?? minors[0]}`;
  const library = isWindows(platform) ? 'Lib' : `lib/python${version}`;
  const landmarks = [`${library}/os.py`, `python${version.replace('.', '')}.zip`];
  if (minors.length === 0 || !landmarks.some((path) => statOf(join(prefix, path))))
    throw new PkgsetupError('runtime', 'no standard library of Python 3 lies with it', {
      file: program,
      hint: RELOCATABLE,
    });
  const searchPath = [join(prefix, library, 'site-packages')];
  return {
    platform,
    version,
    program,
    prefix,
    library,
    searchPath,
    markers: platformMarkers(platform, version),
  };
}

export async function findPython({ named, host, runtimes }: StandaloneRequest): Promise<BundledPython> {
  if (!named) return fromProbe(await (await runtimes.get('python')).interpreter());
  const program = named.isFolder ? programIn(named) : named.value;
  const platform = compiledPlatform(Content.file(program));
  const isOurPlatform = !platform || platform === compiledPlatform(Content.file(process.execPath));
  return isOurPlatform
    ? fromProbe(await probeInterpreter(host, program))
    : fromLayout(realpathSync(program), platform);
}

function windowsFiles({ prefix, version }: BundledPython): PythonFiles {
  const top = namesIn(prefix).filter((name) =>
    /^(DLLs|Lib|tcl|pythonw?\.exe|.*\.(dll|pyd|zip))$/i.test(name),
  );
  const files = diskFiles(prefix, top, (path) => path.startsWith('Lib/') && UNNEEDED.test(path.slice(4)));
  // This file fixes the search path, whatever the registry says.
  const stem = `python${version.replace('.', '')}`;
  files.addData(`${stem}._pth`, [`${stem}.zip`, 'Lib', 'DLLs', '.', 'import site', ''].join('\r\n'));
  return { files, program: 'python.exe' };
}

/** libpython, and the libraries that a Python outside the system's folders keeps in its own. */
function ownLibrary({ prefix, library }: BundledPython, name: string): string | undefined {
  if (['/', '/usr', '/usr/local'].includes(prefix) && !name.startsWith('libpython')) return undefined;
  const folder = dirname(join(prefix, library));
  const folders = [
    folder,
    ...namesIn(folder).flatMap((inner) => (/-linux-/.test(inner) ? [join(folder, inner)] : [])),
  ];
  return folders.map((place) => join(place, basename(name))).find((path) => statOf(path)?.isFile());
}

function librariesOf(files: FileSet): string[] {
  const compiled = [...files.filter(({ path }) => /\.so(\.\d+)*$|^bin\//.test(path))];
  return [...new Set(compiled.flatMap(({ content }) => neededLibraries(content.bytes())))].sort();
}

function posixFiles(python: BundledPython): PythonFiles {
  const { prefix, library, version } = python;
  const program = `bin/python${version}`;
  const files = diskFiles(prefix, [library], (path) => UNNEEDED.test(path.slice(library.length + 1)));
  files.add({ path: program, content: Content.file(python.program), mode: EXECUTABLE_MODE });
  const macLibrary = `libpython${version}.dylib`;
  const wanted = new Set([...librariesOf(files), macLibrary]);
  let libraryFolder: string | undefined;
  for (const name of wanted) {
    const source = ownLibrary(python, name);
    if (!source) continue;
    libraryFolder = 'lib';
    files.addFile(`lib/${basename(name)}`, source);
    for (const next of neededLibraries(Content.file(source).bytes())) wanted.add(next);
  }
  return { files, program, libraryFolder };
}

export function pythonFiles(python: BundledPython): PythonFiles {
  return isWindows(python.platform) ? windowsFiles(python) : posixFiles(python);
}

/** What the programs and modules among `files` ask for, and `files` do not hold. */
export function systemLibraries(files: FileSet): Standalone['systemLibraries'] {
  const bundled = new Set(files.paths().map((path) => basename(path)));
  const isMissing = (name: string): boolean => !bundled.has(basename(name));
  const start = librariesOf(files.filter(({ path }) => /^bin\/|^lib\/libpython[^/]*$/.test(path))).filter(
    isMissing,
  );
  return { start, modules: librariesOf(files).filter((name) => isMissing(name) && !start.includes(name)) };
}
