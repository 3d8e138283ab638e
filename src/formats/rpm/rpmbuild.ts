import { join } from 'node:path';
import type { ArchiveFormat } from '../../archive/formats.js';
import { writeArchives } from '../../archive/write.js';
import { FILE_MODE, type FileEntry, type FileSet } from '../../files/file-set.js';
import type { SpawnOptions } from '../../host/process.js';
import type { System } from '../../host/system.js';
import { PkgsetupError } from '../../project/errors.js';

/** Names rpmbuild's folder, so that its command line is the same wherever that is. */
const FOLDER_VARIABLE = 'PKGSETUP_RPM_FOLDER';
const FOLDER = `%{getenv:${FOLDER_VARIABLE}}`;
/** These hold whatever the system's and the user's macro files say. */
const MACROS = {
  _topdir: FOLDER,
  _sourcedir: `${FOLDER}/SOURCES`,
  _specdir: `${FOLDER}/SPECS`,
  _builddir: `${FOLDER}/BUILD`,
  _buildrootdir: `${FOLDER}/BUILDROOT`,
  _rpmdir: `${FOLDER}/RPMS`,
  _srcrpmdir: `${FOLDER}/RPMS`,
  _tmppath: `${FOLDER}/tmp`,
  _dbpath: `${FOLDER}/tmp/db`,
  _rpmfilename: '%%{NAME}-%%{VERSION}-%%{RELEASE}.%%{ARCH}.rpm',
  _buildhost: 'localhost',
  _srcdefattr: '(644,root,root)',
  _source_payload: 'w1.gzdio',
  _changelog_trimtime: '0',
  _changelog_trimage: '0',
  use_source_date_epoch_as_buildtime: '1',
  clamp_mtime_to_source_date_epoch: '1',
};
const DEFINES = Object.entries(MACROS).flatMap((macro) => ['--define', macro.join(' ')]);
const SHOWN_LINES = 20;

export interface RpmJob {
  stage: '-ba' | '-bb' | '-bs';
  /** The spec's path in the folder. */
  spec: string;
  /** The spec and any small sources, by their paths in the folder. */
  files: FileSet;
  archives: { name: string; format: ArchiveFormat; entries: FileEntry[] }[];
  target?: string;
  keepsFolder: boolean;
  time: number;
}

/** The build requirements are for those who rebuild; this machine may not even keep an rpm database. */
export function rpmbuildCommand({ stage, spec, target, keepsFolder }: RpmJob): string[] {
  const flags = [...(target ? ['--target', target] : []), ...(keepsFolder ? ['--noclean'] : [])];
  return ['rpmbuild', stage, '--nodeps', ...flags, ...DEFINES, spec];
}

/** rpm hands its folders to the shell and to its macro processor without quotes. */
export function checkWorkFolder(folder: string): void {
  if (!/^[\p{L}\p{N}_./@+=:~-]+$/u.test(folder)) {
    throw new PkgsetupError('config', `rpmbuild cannot work in '${folder}'`, {
      hint: 'Give --rpm-base, or TMPDIR, a folder whose path has no spaces or special characters.',
    });
  }
}

function surroundings(folder: string, time: number): SpawnOptions {
  const env = {
    [FOLDER_VARIABLE]: folder,
    SOURCE_DATE_EPOCH: String(time),
    LC_ALL: 'C.UTF-8',
    TZ: 'UTC',
    TAR_OPTIONS: undefined,
  };
  return { cwd: folder, env, mayFail: true };
}

function failure(program: string, output: string, hint: string): PkgsetupError {
  const lines = output.trim().split('\n').slice(-SHOWN_LINES);
  return new PkgsetupError('tool-failed', `'${program}' failed:\n${lines.join('\n')}`, { hint });
}

/** Runs the job in `folder`, which is empty. The packages are then in its RPMS. */
export async function runRpmbuild(system: System, folder: string, job: RpmJob, hint: string): Promise<void> {
  const options = surroundings(folder, job.time);
  system.writeTree(folder, job.files);
  for (const name of ['SOURCES', 'RPMS', 'tmp']) system.makeFolder(join(folder, name));
  for (const { name, format, entries } of job.archives) {
    const path = join(folder, 'SOURCES', name);
    await writeArchives(system, [{ path, format }], entries, { time: job.time, folders: true });
    system.setMode(path, FILE_MODE);
  }
  const { status, stdout, stderr } = await system.run(rpmbuildCommand(job), options);
  if (status !== 0) throw failure('rpmbuild', stderr || stdout, hint);
}

/** The names of the source RPM, and of the binary ones, that a packager's own spec makes. */
export async function packagesOfSpec(
  system: System,
  folder: string,
  job: RpmJob,
): Promise<{ source: string; binaries: string[] }> {
  system.writeTree(folder, job.files);
  const query = async (which: string, architecture: string): Promise<string[]> => {
    const format = `%{NAME}-%{VERSION}-%{RELEASE}.${architecture}.rpm\\n`;
    const target = job.target ? ['--target', job.target] : [];
    const command = ['rpmspec', '-q', which, ...target, ...DEFINES, '--qf', format, job.spec];
    const { status, stdout, stderr } = await system.run(command, surroundings(folder, job.time));
    if (status !== 0) throw failure('rpmspec', stderr, 'Correct the spec file.');
    return stdout.split('\n').filter((line) => line.endsWith('.rpm'));
  };
  return { source: (await query('--srpm', 'src')).join(''), binaries: await query('--builtrpms', '%{ARCH}') };
}

/** The number of regular files and links in a package that rpmbuild has made in `folder`. */
export async function countFiles(system: System, folder: string, name: string): Promise<number> {
  const command = [
    'rpm',
    ...DEFINES,
    '-qp',
    '--qf',
    '[%{FILEMODES:perms} %{FILEFLAGS:fflags}\\n]',
    join('RPMS', name),
  ];
  const { stdout } = await system.run(command, { ...surroundings(folder, 0), mayFail: false });
  return stdout.split('\n').filter((line) => /^[-l]\S* [^g]*$/.test(line)).length;
}
