import { join } from 'node:path';
import { readArchive } from '../../archive/read.js';
import { Content } from '../../files/content.js';
import { FileSet } from '../../files/file-set.js';
import { statOf } from '../../files/source-tree.js';
import { type Download, download } from '../../host/download.js';
import { offlineError } from '../../host/offline.js';
import type { System } from '../../host/system.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Payload } from '../../target/payload.js';
import { findInstaller, type PackageInstaller } from '../environments/installer.js';
import { pythonIn, siteFoldersIn } from '../environments/isolated.js';
import { sitePipFile } from '../environments/pip-settings.js';
import { SitePackages } from '../install/site-packages.js';
import type { ChosenPython } from '../interpreter.js';
import { markerExtras } from '../metadata/markers.js';
import { fileStem } from '../metadata/names.js';
import { formatRequirement } from '../metadata/requirements.js';
import { parseVersion } from '../metadata/versions.js';
import { payloadFromWheel } from '../wheel/reader.js';
import { type Candidate, readableRequirement } from './closure.js';

/** The INSTALLER of a distribution that is only described to the resolver. */
const STAND_IN = 'pkgsetup-stand-in';

/** A Python that is not the chosen interpreter. */
export interface OtherPython {
  platform: string;
  version: string;
}

export interface FetchJob extends Pick<Download, 'subject' | 'explain'> {
  /** Requirements and options. */
  args: string[];
  /** Files that `args` name, by name. They may hold credentials. */
  files?: Record<string, string>;
  /** What the resolver takes for installed, and replaces only if it must. */
  atHand?: readonly Candidate[];
  /** Whose settings for uv count. */
  cwd?: string;
  other?: OtherPython;
}

function standIns(candidates: readonly Candidate[]): FileSet {
  const files = new FileSet();
  for (const candidate of candidates.filter(({ version }) => parseVersion(version))) {
    const requirements = candidate.requirements.flatMap(readableRequirement);
    const extras = new Set(requirements.flatMap(({ marker }) => (marker ? markerExtras(marker) : [])));
    const lines = [
      `Metadata-Version: 2.1\nName: ${candidate.name}\nVersion: ${candidate.version}`,
      ...[...extras].map((extra) => `Provides-Extra: ${extra}`),
      ...requirements.map((requirement) => `Requires-Dist: ${formatRequirement(requirement)}`),
    ];
    const folder = `${fileStem(candidate)}.dist-info`;
    const record = ['METADATA', 'INSTALLER', 'RECORD'].map((name) => `${folder}/${name},,\n`);
    files.addData(`${folder}/METADATA`, `${lines.join('\n')}\n`).addData(`${folder}/INSTALLER`, STAND_IN);
    files.addData(`${folder}/RECORD`, record.join(''));
  }
  return files;
}

function platformFlags(installer: PackageInstaller['name'], { platform, version }: OtherPython): string[] {
  const [system = '', ...rest] = platform.split('-');
  const machine = rest.at(-1) ?? 'i686';
  const common = ['--python-version', version, '--only-binary', ':all:'];
  if (installer === 'uv') {
    const cpu = { amd64: 'x86_64', arm64: 'aarch64' }[machine] ?? machine;
    const rest = { linux: 'manylinux_2_28', macosx: 'apple-darwin' }[system] ?? 'pc-windows-msvc';
    return [...common, '--python-platform', `${cpu}-${rest}`];
  }
  // pip takes each tag as it is, and knows no older ones.
  const glibc = Array.from({ length: 24 }, (_, index) => `manylinux_2_${28 - index}`);
  const families = { linux: [...glibc, 'manylinux2014'], macosx: ['macosx_13_0'] }[system];
  const tags = families?.map((family) => `${family}_${machine}`) ?? [platform.replace('-', '_')];
  return [...common, ...tags.map((tag) => `--platform=${tag}`)];
}

/** Has uv or pip resolve and download into a scratch virtualenv, and gives what it fetched. */
export async function fetchDistributions(python: ChosenPython, job: FetchJob): Promise<Payload[]> {
  const { host, reporter } = python.setting;
  const { subject, other, files = {} } = job;
  const interpreter = await python.interpreter();
  const installer = await findInstaller(host, interpreter);
  if (!installer) {
    if (host.isOffline) throw offlineError('downloading dependencies');
    throw new PkgsetupError('missing-tool', 'neither uv nor pip was found', {
      hint: 'Install one of them; it fetches the dependencies.',
    });
  }
  const { folder } = host.scratch('SCRATCH');
  const [venv, wheels] = [join(folder, 'venv'), join(folder, 'wheels')];
  // pip installs only what runs here.
  const takesWheels = other !== undefined && installer.download !== undefined;
  const own =
    installer.name === 'uv'
      ? ['--no-compile-bytecode', '--prefix', venv]
      : ['--no-compile', '--no-warn-script-location', '--no-warn-conflicts'];
  const command = [
    ...((takesWheels && installer.download?.(pythonIn(venv), wheels)) || [
      ...installer.command(pythonIn(venv)),
      ...own,
    ]),
    ...(other ? platformFlags(installer.name, other) : []),
    ...job.args.map((word) => (Object.hasOwn(files, word) ? join(folder, word) : word)),
  ];
  const prepare = async (system: System): Promise<void> => {
    await system.run([interpreter.executable, '-I', '-B', '-m', 'venv', '--without-pip', venv]);
    const settings = sitePipFile(interpreter.prefix);
    if (statOf(settings)?.isFile()) system.writeFile(sitePipFile(venv), Content.file(settings), 0o600);
    for (const [name, text] of Object.entries(files))
      system.writeFile(join(folder, name), Content.of(text), 0o600);
    const site = siteFoldersIn(host, venv).find((path) => statOf(path)) as string;
    system.writeTree(site, standIns(command.includes('--ignore-installed') ? [] : (job.atHand ?? [])));
  };
  const unset = ['PYTHONPATH', 'UV_NO_VERIFY_HASHES', 'UV_COMPILE_BYTECODE', 'PIP_UPGRADE', 'PIP_DRY_RUN'];
  const env = { ...installer.env, ...Object.fromEntries(unset.map((name) => [name, undefined])) };
  await download(host, (text) => reporter.note(text), {
    ...job,
    tool: installer.name,
    subject,
    command,
    env,
    prepare,
  });
  const payloads = new SitePackages(siteFoldersIn(host, venv))
    .list()
    .filter((distribution) => distribution.installer !== STAND_IN)
    .map((distribution) => distribution.payload());
  for (const name of takesWheels ? host.list(wheels) : [])
    payloads.push(payloadFromWheel(await readArchive(host, join(wheels, name)), name));
  return payloads;
}
