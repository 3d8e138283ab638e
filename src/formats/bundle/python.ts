import { realpathSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import type { Run } from '../../engine/command.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { nameOf, toSlashes } from '../../files/paths.js';
import { statOf } from '../../files/source-tree.js';
import { renderTemplate } from '../../files/templates.js';
import { mozillaAuthorities } from '../../host/root-certificates.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import { someOf } from '../../project/words.js';
import { diskFiles, namesIn } from '../../python/install/disk-files.js';
import { type Interpreter, probeInterpreter } from '../../python/interpreter.js';
import { platformMarkers } from '../../python/metadata/platform-markers.js';
import { satisfies } from '../../python/metadata/specifiers.js';
import type { Component } from './bill-of-materials.js';
import { compiledPlatform, isWindows } from './binary-format.js';
import type { NamedRuntime } from './options.js';
import { type LibraryRequest, type WithLibraries, withLibraries } from './shared-libraries.js';
import { systemLicenses } from './system-licenses.js';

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
}

/** The folder that templates/python/sitecustomize.py adds to the search path. */
export const PACKAGES = 'packages';
/** Neither PYTHON* variables nor the user's own packages may change what runs. */
export const ISOLATING_FLAGS = ['-E', '-s'];

/** What no program needs in order to run: tests, the IDE, build files, and the packages that others installed. */
const UNNEEDED = /^(test|idlelib|turtledemo|(site|dist)-packages|config-.*|EXTERNALLY-MANAGED|\w+\/tests?)$/;
const RELOCATABLE =
  'Name a Python whose folder holds its standard library, such as one of python-build-standalone.';

function programIn({ value, origin }: NamedRuntime): string {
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

export async function findPython({
  named,
  host,
  runtimes,
}: { named?: NamedRuntime } & Pick<Run, 'host' | 'runtimes'>): Promise<BundledPython> {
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

function posixFiles({ prefix, library, version, program: source }: BundledPython): PythonFiles {
  const program = `bin/python${version}`;
  const files = diskFiles(prefix, [library], (path) => UNNEEDED.test(path.slice(library.length + 1)));
  files.add({ path: program, content: Content.file(source), mode: EXECUTABLE_MODE });
  files.addAll(diskFiles(prefix, [`lib/libpython${version}.dylib`]));
  addCertificates(files, library);
  return { files, program };
}

/** OpenSSL looks for certificate authorities where the build machine keeps them, which may be nowhere on another. */
function addCertificates(files: FileSet, library: string): void {
  const ssl = files.get(`${library}/ssl.py`);
  if (!ssl) return;
  const addition = Buffer.from(`\n\n${renderTemplate('python/ssl-certificates.py.txt', {})}`);
  files.addData(ssl.path, Buffer.concat([ssl.content.bytes(), addition]));
  files.addData(`${library}/cacert.pem`, mozillaAuthorities());
}

function pythonFiles(python: BundledPython): PythonFiles {
  return isWindows(python.platform) ? windowsFiles(python) : posixFiles(python);
}

/** Tcl and Tk are partly scripts, which they look for in the `lib` beside the program's folder. */
function tclScripts({ prefix }: BundledPython, libraries: readonly string[]): FileSet {
  const files = new FileSet();
  for (const library of libraries) {
    const name = /^lib((?:tcl|tk)\d+\.\d+)\.so/.exec(library)?.[1];
    const holder = [join(prefix, 'lib'), '/usr/share/tcltk', '/usr/share', '/usr/lib'].find(
      (folder) => name && statOf(join(folder, name, 'tclIndex')),
    );
    if (!name || !holder) continue;
    const modules = name.replace(/\.\d+$/, '');
    files.addAll(diskFiles(holder, [name, modules], (path) => nameOf(path) === 'demos').under('lib'));
    // Debian keeps the modules in a folder that its Tcl knows by an absolute path.
    const moved = join(holder, name, modules);
    files.addAll(diskFiles(moved, namesIn(moved)).under(`lib/${modules}/${name.slice(3)}`));
  }
  return files;
}

/** An extension's name says which version of Python may load it. A package may hold one for each. */
export function refuseOtherVersions(packages: FileSet, { version }: BundledPython): void {
  const tagged = packages.paths().flatMap((path) => {
    const [, module, minor] = /^(.*)\.(?:cpython-|cp)3(\d+)[^/]*\.(?:so|pyd)$/.exec(path) ?? [];
    return minor ? [{ path, module, fits: `3.${minor}` === version }] : [];
  });
  const served = new Set(tagged.filter(({ fits }) => fits).map(({ module }) => module));
  const others = tagged.filter(({ module }) => !served.has(module)).map(({ path }) => path);
  if (others.length === 0) return;
  throw new PkgsetupError('foreign-code', `compiled for another Python than ${version}: ${someOf(others)}`, {
    hint: `Choose a Python ${version} with --python, and install the dependencies there.`,
  });
}

export function requireVersionInRange(python: BundledPython, range: string | undefined): void {
  const { markers, version, program } = python;
  if (!range || satisfies(markers.python_full_version?.replace(/\+$/, '') ?? version, range)) return;
  throw new PkgsetupError('runtime', `it is Python ${version}, and the project needs ${range}`, {
    file: program,
    hint: 'Name another with --runtime-binary.',
  });
}

/** Adds Python to an application's files, with the shared libraries that either needs and the licences of all that. */
export function withPython(
  python: BundledPython,
  application: FileSet,
  request: Pick<LibraryRequest, 'env' | 'report'>,
): WithLibraries & { program: string; components: Component[] } {
  const { prefix, library, markers } = python;
  const { files, program } = pythonFiles(python);
  files
    .addData(`${library}/sitecustomize.py`, renderTemplate('python/sitecustomize.py', {}))
    .addAll(application);
  const own = dirname(join(prefix, library));
  const inner = namesIn(own).flatMap((name) => (/-linux-/.test(name) ? [join(own, name)] : []));
  const runtime = files.get(program) as FileEntry;
  const result = withLibraries(files, { ...request, runtime, folders: [own, ...inner] });
  const licenseSources = [join(prefix, library, 'LICENSE.txt'), join(prefix, 'LICENSE.txt')];
  // The markers of a Python that could not be asked have no true patch level.
  const version = markers.platform_release === undefined ? python.version : markers.python_full_version;
  const licensed = systemLicenses(
    { name: 'python', version, license: 'Python-2.0', licenseSources },
    result.sources,
  );
  result.files.addAll(tclScripts(python, result.bundled)).addAll(licensed.files);
  return { ...result, program, components: licensed.components };
}
