import type { FileSet } from '../../files/file-set.js';
import { batchFlags } from '../../files/shebang.js';
import { badValue } from '../../project/origin.js';
import { pythonShebang, runsOnPython } from '../../python/build/runnable.js';
import { rangeText } from '../../python/dependencies/any-version.js';
import { pythonSchemeTable } from '../../python/install/schemes.js';
import { pythonLayout, pythonRecord } from '../../python/install/site-layout.js';
import { evaluateMarker } from '../../python/metadata/markers.js';
import { fileStem } from '../../python/metadata/names.js';
import { platformMarkers } from '../../python/metadata/platform-markers.js';
import { formatRequirement, parseRequirement } from '../../python/metadata/requirements.js';
import { satisfies } from '../../python/metadata/specifiers.js';
import { layoutFiles, schemePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import type { Bundle } from '../bundle/bundle.js';
import { bundleLayout, noteBundle } from '../bundle/bundle.js';
import { pythonBundle } from '../bundle/python-bundle.js';
import { batchFile, fromBase, movableScheme, scriptCommand } from './movable-scheme.js';
import type { RuntimeInstall, WindowsRequest } from './share.js';
import { standaloneInstall } from './standalone.js';

/** Newest first, with room for releases that come after the installer is made. */
const VERSIONS = Array.from({ length: 30 }, (_, index) => `3.${29 - index}`);
/** How the registry's tags end, for each platform. */
const TAG_ENDINGS: Record<string, string> = { 'win-amd64': '', win32: '-32', 'win-arm64': '-arm64' };

function allowedVersions({ project }: WindowsRequest): string[] {
  const range = project.pythonRequires;
  return VERSIONS.filter(
    (version) => !range || ['0', '99'].some((patch) => satisfies(`${version}.${patch}`, range)),
  );
}

/** The one version that the installer is for: the option's, or that of the compiled extensions. */
function onlyVersion(request: WindowsRequest): string | undefined {
  const { value, origin } = request.targetVersion;
  const minor = request.payload.lib
    .paths()
    .flatMap((path) => /\.cp3(\d+)-[^/]+\.pyd$/.exec(path)?.[1] ?? [])[0];
  const compiledFor = minor && `3.${minor}`;
  if (value === undefined) return compiledFor;
  if (!VERSIONS.includes(value))
    throw badValue(origin, `'${value}' is not a version of Python 3`, 'Write it like 3.11.');
  const needed = allowedVersions(request).includes(value) ? compiledFor : request.project.pythonRequires;
  if (!needed || needed === value) return value;
  throw badValue(origin, `the project needs Python ${needed}, not ${value}`, 'Name a version that fits.');
}

function dependencyAdvice({ payload, platform }: WindowsRequest, versions: readonly string[]): string[] {
  const needed = payload.requirements
    .map(parseRequirement)
    .filter(({ marker }) =>
      versions.some((version) => !marker || evaluateMarker(marker, platformMarkers(platform, version))),
    )
    .map((requirement) => `"${formatRequirement(requirement).replaceAll('"', "'")}"`);
  return needed.length > 0
    ? [`It needs other packages. To install them:\npython -m pip install ${needed.join(' ')}`]
    : [];
}

/** The private folder is in none of those that Python searches. A launcher has the name that its .cmd expects. */
function bundledFiles(bundle: Bundle, payload: Payload, scheme: Scheme): FileSet {
  const names = new Set(payload.launchers.map(({ name }) => name));
  const commands = (folder: string): FileSet =>
    bundle
      .commands(folder)
      .map((entry) => (names.has(entry.path) ? { ...entry, path: `${entry.path}-script.py` } : entry));
  return bundleLayout({ ...bundle, commands }, payload, scheme, schemePath(scheme, scheme.base, 'Bundles'));
}

/** An install into a Python's own folder, or a virtual environment's, which pip lists. */
export async function planWindowsInstall(request: WindowsRequest): Promise<RuntimeInstall> {
  const { project, payload, platform, run, choice } = request;
  const stated = onlyVersion(request);
  const bundle =
    choice &&
    (await pythonBundle({ run, choice, platform }, payload, { version: stated, executable: () => 'python' }));
  if (bundle?.runtime) return standaloneInstall(request, bundle, bundle.runtime);
  if (!bundle) noteBundle(run, payload);
  const { oldest = 0, newest = Number.POSITIVE_INFINITY } = bundle?.range ?? {};
  const only = stated ?? (oldest === newest ? `3.${oldest}` : undefined);
  const isServed = (version: string): boolean =>
    Number(version.slice(2)) >= oldest && Number(version.slice(2)) <= newest;
  const versions = only ? [only] : allowedVersions(request).filter(isServed);
  const isChoosy = versions.length < VERSIONS.length;

  // The Windows prefix scheme is the same for every interpreter, so none is started.
  const paths = { purelib: '', platlib: '', scripts: '', data: '', include: '', stdlib: '' };
  const facts = { version: '3', platform, abiFlags: '', paths, userBase: '', userSite: '' };
  const scheme = movableScheme(pythonSchemeTable('windows', facts, payload, {}));
  const files = bundle
    ? bundledFiles(bundle, payload, scheme)
    : layoutFiles(pythonLayout(payload, scheme, 'python'));
  const addCommand = (command: string, script: string, gui: boolean, flags: string = ''): unknown =>
    files.addData(
      schemePath(scheme, scheme.scripts, command),
      batchFile('windows/python.cmd.txt', { script, flags, program: gui ? 'pythonw.exe' : 'python.exe' }),
    );
  for (const entry of payload.scripts.filter(runsOnPython)) {
    const { path } = entry;
    const { command, script } = scriptCommand(path);
    if (!payload.scripts.has(command))
      addCommand(command, script, path.endsWith('.pyw'), batchFlags(pythonShebang(entry)));
  }
  for (const { name, gui } of payload.launchers) addCommand(`${name}.cmd`, '%~dpn0-script.py', gui);
  if (!bundle) files.addAll(pythonRecord(payload, scheme, files));

  const pure = payload.pure && !bundle?.files.paths().some((path) => /\.(pyd|dll)$/i.test(path));
  const endings = pure ? Object.values(TAG_ENDINGS) : [TAG_ENDINGS[platform]];
  return {
    files: fromBase(files),
    suffix: only ? `-py${only}` : '',
    scriptsFolder: 'Scripts',
    pure,
    runtime: {
      label: isChoosy
        ? `Python ${only ?? (bundle ? rangeText(bundle.range) : project.pythonRequires)}`
        : 'Python',
      program: 'python.exe',
      answers: isChoosy ? versions.map((version) => `Python ${version}.`) : [],
      registered: versions.flatMap((version) =>
        endings.map((ending) => ({
          key: `Software\\Python\\PythonCore\\${version}${ending}\\InstallPath`,
          value: '',
          vouches: true,
        })),
      ),
    },
    rival: {
      pattern: `Lib/site-packages/${fileStem({ name: payload.name, version: '*' })}.dist-info`,
      removal: `python -m pip uninstall ${payload.name}`,
    },
    advice: bundle ? [] : dependencyAdvice(request, versions),
  };
}
