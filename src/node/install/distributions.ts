import { posix } from 'node:path';
import { withoutTopFolder } from '../../archive/read.js';
import { FileSet } from '../../files/file-set.js';
import { below, nameOf } from '../../files/paths.js';
import { withPlainText } from '../../files/plain-text.js';
import { contentText, parseJson } from '../../files/text.js';
import { checkCommandName } from '../../project/command-names.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Origin } from '../../project/origin.js';
import { isRecord } from '../../project/project.js';
import type { Reporter } from '../../project/reporter.js';
import type { InstallSource, Prebuilt } from '../../runtime/installing.js';
import type { Launcher, Payload } from '../../target/payload.js';
import { allows } from '../dependencies/platform.js';
import { binMap } from '../read/package-json.js';
import { semverOf, validateNode } from '../read/validate.js';

type PackageJson = Record<string, unknown>;

const SOURCE_SIGNS = /^(setup\.config\.\w+|setup\.py|setup\.cfg|pyproject\.toml|PKG-INFO)$/;
const INSTALL_SCRIPTS = ['preinstall', 'install', 'postinstall'];

function readPackageJson(files: FileSet, file: string): PackageJson {
  const content = files.get('package.json')?.content;
  if (!content) return {};
  const json = parseJson(contentText(content, file), file);
  return isRecord(json) ? json : {};
}

function recordAt(json: PackageJson, key: string): PackageJson {
  const value = json[key];
  return isRecord(value) ? value : {};
}

/** As npm reads it, no path in package.json leads out of the package. */
function packagePath(path: string): string {
  return posix.join('/', path.replaceAll('\\', '/'), '.').slice(1);
}

function launchersOf(name: string, json: PackageJson, files: FileSet, origin: Origin): Launcher[] {
  const folder = recordAt(json, 'directories').bin;
  const inFolder = (path: string): boolean =>
    typeof folder === 'string' && below(packagePath(folder), path) !== undefined && nameOf(path)[0] !== '.';
  const listed = json.bin ?? files.paths().filter(inFolder);
  const bin = Array.isArray(listed) ? Object.fromEntries(listed.map((path) => [path, path])) : listed;
  return Object.entries(binMap(name, bin)).map(([key, target]) => {
    const command = nameOf(packagePath(key));
    checkCommandName(command, { ...origin, key: 'bin' });
    return { name: command, target: packagePath(target), gui: false };
  });
}

/** An npm tarball is installed as it is. An sdist has a package.json too, but is built like its project. */
export async function readPrebuilt(
  archive: FileSet,
  { shown }: InstallSource,
): Promise<Prebuilt | undefined> {
  const { top, files } = withoutTopFolder(archive, shown);
  const isSource = top !== 'package' && files.paths().some((path) => SOURCE_SIGNS.test(path));
  const manifest = files.get('package.json');
  if (!manifest || isSource) return undefined;
  const file = `${shown}: package.json`;
  const json = readPackageJson(files, file);
  const origin: Origin = { source: 'manifest', file };
  const { name, version } = json;
  if (typeof name !== 'string' || typeof version !== 'string')
    throw new PkgsetupError('config', 'it lacks a name or a version', {
      file,
      hint: 'Add them, and pack it again.',
    });
  validateNode({
    name,
    version,
    runtime: 'node',
    root: '',
    configFiles: [],
    origins: { name: origin, version: origin },
  });
  const optional = recordAt(json, 'optionalDependencies');
  const required = Object.entries(recordAt(json, 'dependencies')).filter(
    ([key]) => !Object.hasOwn(optional, key),
  );
  const payload: Payload = {
    name,
    version: semverOf(version) ?? version,
    lib: files.add(withPlainText(manifest)),
    scripts: new FileSet(),
    data: new FileSet(),
    headers: new FileSet(),
    metadata: new FileSet(),
    launchers: launchersOf(name, json, files, origin),
    requirements: required.map((dependency) => dependency.join('@')),
    pure: !files.paths().some((path) => path.endsWith('.node')),
  };
  return { payload };
}

export async function accept(reporter: Reporter, payload: Payload, { shown }: InstallSource): Promise<void> {
  const json = readPackageJson(payload.lib, `${shown}: package.json`);
  for (const [key, value] of Object.entries({ os: process.platform, cpu: process.arch })) {
    if (allows(json[key], value)) continue;
    throw new PkgsetupError(
      'incompatible',
      `${payload.name} is for the ${key} ${json[key]}, and this is ${value}`,
      {
        file: shown,
        hint: 'Get the package for this machine.',
      },
    );
  }
  const scripts = INSTALL_SCRIPTS.filter((name) => recordAt(json, 'scripts')[name]);
  if (scripts.length > 0)
    reporter.warn(`${payload.name} has npm scripts that pkgsetup does not run: ${scripts.join(', ')}`);
  else if (payload.pure && payload.lib.has('binding.gyp'))
    reporter.warn(
      `${payload.name} has an addon that is not compiled; 'npm rebuild' does that once it is installed`,
    );
  for (const { name, target } of payload.launchers) {
    if (!payload.lib.has(target))
      reporter.warn(`${payload.name} lacks ${target}, so there is no command '${name}'`);
  }
}
