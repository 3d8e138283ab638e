import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { buildOptions } from '../../build/options.js';
import type { Shares } from '../../engine/runtimes.js';
import { Content } from '../../files/content.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { WORK_FOLDER_MARK } from '../../files/own-output.js';
import { displayPath } from '../../files/paths.js';
import type { PlannedAction } from '../../host/host.js';
import type { System } from '../../host/system.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue } from '../../project/origin.js';
import type { Artifact } from '../../project/reporter.js';
import { unrooted } from '../../target/layout.js';
import { createArtifacts, type Output } from '../artifacts.js';
import { bundleOrRuntimeChoice } from '../bundle/options.js';
import { optionText } from '../linux/options.js';
import { planLinuxPackage } from '../linux/plan.js';
import { stripModules } from '../linux/strip.js';
import { sdistContents } from '../sdist/contents.js';
import { onlyOutput, type RpmStep } from './options.js';
import { iconFile, rpmPackage } from './package.js';
import {
  checkWorkFolder,
  countFiles,
  packagesOfSpec,
  type RpmJob,
  rpmbuildCommand,
  runRpmbuild,
} from './rpmbuild.js';
import { RPM_RULES } from './rules.js';
import type { RpmRequest, RpmShare } from './share.js';
import { type RpmPackage, rpmArchitecture, rpmFileName, specText } from './spec.js';

const SHARES: Shares<{ rpmShare(request: RpmRequest): Promise<RpmShare> }> = {
  python: () => import('./python.js'),
  node: () => import('./node.js'),
};

function archiveEntries(files: FileSet): FileEntry[] {
  return [...files].map((entry) => ({ ...entry, path: unrooted(entry.path) }));
}

async function outputsOf(step: RpmStep, rpm: RpmPackage, job: RpmJob): Promise<Output[]> {
  const { source, binaries } = step.options.specFile
    ? await step.host.inScratch((folder, system) => packagesOfSpec(system, folder, job))
    : { source: rpmFileName(rpm, 'src'), binaries: [rpmFileName(rpm, rpmArchitecture(rpm))] };
  const output = (name: string, format: string): Output => ({
    path: join(step.options.distDir, name),
    format,
  });
  return [
    ...(job.stage === '-bb' ? [] : [output(source, 'srpm')]),
    ...(job.stage === '-bs' ? [] : binaries.map((name) => output(name, 'rpm'))),
  ];
}

/** The folder that the user wants rpmbuild to work in: one for the package, so that nothing else is cleared away. */
function chosenFolder(step: RpmStep, { name, version, release }: RpmPackage): string | undefined {
  const { rpmBase, bdistBase, keepTemp } = step.options;
  const base = bdistBase ?? (keepTemp ? join(buildOptions(step).buildBase, 'bdist') : undefined);
  const parent = rpmBase ?? (base && join(base, 'rpm'));
  return parent && join(parent, `${name}-${version.text}-${release}.rpmbuild`);
}

/** Earlier versions left no mark, but always the archive that only we make. */
function refuseClearing({ host, root }: RpmStep, folder: string, { archive }: RpmPackage): void {
  const marks = [WORK_FOLDER_MARK, join('SOURCES', archive)];
  if (
    !host.read(folder) &&
    (host.list(folder).length === 0 || marks.some((mark) => host.read(join(folder, mark))))
  )
    return;
  throw new PkgsetupError('foreign-file', "rpmbuild's folder holds what pkgsetup did not write", {
    file: displayPath(root, folder),
    hint: 'Move it, or choose another place with --rpm-base.',
  });
}

async function inFolder<Result>(
  system: System,
  folder: string,
  keep: boolean,
  use: () => Promise<Result>,
): Promise<Result> {
  system.removeTree(folder);
  const outermost = system.makeFolder(folder) ?? folder;
  system.writeFile(join(folder, WORK_FOLDER_MARK), Content.of(''));
  try {
    return await use();
  } finally {
    if (!keep) {
      system.removeTree(folder);
      system.removeEmptyFolders(dirname(folder), dirname(outermost));
    }
  }
}

function failureHint({ options }: RpmStep): string {
  const look = options.keepTemp ? "Look in rpmbuild's folder" : "--keep-temp keeps rpmbuild's folder";
  const isScripted = options.installScript && !options.specFile;
  return isScripted
    ? `${look}. With --install-script= (empty), pkgsetup installs the files itself.`
    : `${look}.`;
}

/** `1%{?dist}` is the customary release. The file's name needs its value, so the spec gets that too. */
async function expandedRelease({ options: { release }, host }: RpmStep): Promise<string> {
  const macro = /%%?\{\??dist\}/;
  if (!macro.test(release)) return release;
  const answer = host.findProgram('rpm') && (await host.query(['rpm', '--eval', '%{?dist}'])).stdout;
  return release.replace(macro, () => answer?.trim() ?? '');
}

export async function makeRpms(step: RpmStep): Promise<Artifact[]> {
  const { options, origins } = step;
  const only = onlyOutput(step);
  const ownSpec = optionText(step, options.specFile, origins.specFile);
  const python = options.python === undefined ? undefined : { value: options.python, origin: origins.python };
  const bundle = bundleOrRuntimeChoice(step);
  if (bundle && options.installScript && !options.specFile) {
    const hint = 'Turn it off with --install-script= (empty).';
    throw badValue(bundle.origin, 'the install script decides what the RPM holds', hint);
  }
  const release = await expandedRelease(step);
  const { rpmShare } = await SHARES[step.project.runtime]();
  const plan = await planLinuxPackage(step, RPM_RULES, release, (request) =>
    rpmShare({ ...request, python, fixPython: options.fixPython }),
  );
  const rpm = rpmPackage(step, plan);
  const spec = ownSpec ?? specText(rpm);
  if (only === 'specOnly') {
    const output = {
      path: join(options.distDir, `${rpm.name}.spec`),
      format: 'spec',
      content: Content.of(spec),
    };
    return createArtifacts(step, [output], [], async ([draft], system) => {
      system.writeFile(draft as string, output.content);
      return [1];
    });
  }

  const format = options.useBzip2 ? 'bztar' : 'gztar';
  const icon = iconFile(step);
  const sources = rpm.sdist
    ? [...(await (await sdistContents(step)).files(step.staged.sdist)).under(rpm.sdist.folder)]
    : [];
  const job: RpmJob = {
    stage: only === 'sourceOnly' ? '-bs' : only === 'binaryOnly' ? '-bb' : '-ba',
    spec: `SPECS/${rpm.name}.spec`,
    files: new FileSet().addData(`SPECS/${rpm.name}.spec`, spec),
    archives: rpm.sdist ? [{ name: rpm.sdist.name, format, entries: sources }] : [],
    target: rpm.architecture?.rpm,
    keepsFolder: options.keepTemp,
    time: rpm.time,
  };
  if (icon) job.files.addData(`SOURCES/${icon.name}`, icon.bytes);
  const outputs = await outputsOf(step, rpm, job);
  const strip = plan.strip.filter(({ entry }) => rpm.files.has(entry.path));
  const build = async (
    system: System,
    folder: string,
    drafts: readonly string[],
  ): Promise<number[] | undefined> => {
    const entries = archiveEntries(await stripModules(system, folder, rpm.files, strip));
    const archives = [...job.archives, { name: rpm.archive, format, entries } as const];
    await runRpmbuild(system, folder, { ...job, archives }, failureHint(step));
    const names = outputs.map(({ path }) => basename(path));
    for (const [index, name] of names.entries())
      system.writeFile(drafts[index] as string, Content.file(join(folder, 'RPMS', name)));
    // With the packager's own spec text, only rpm knows what the packages hold.
    return rpm.sdist && Promise.all(names.map((name) => countFiles(system, folder, name)));
  };
  const folder = chosenFolder(step, rpm);
  checkWorkFolder(folder ?? tmpdir());
  if (folder) refuseClearing(step, folder, rpm);
  if (folder && options.keepTemp)
    step.report.note(`  rpmbuild's folder is ${displayPath(step.root, folder)}`);
  const commands = [...strip.map(({ command }) => command), rpmbuildCommand(job)];
  const steps = commands.map((command): PlannedAction => ({ action: 'run', command }));
  return createArtifacts(
    step,
    outputs,
    [...sources, ...archiveEntries(rpm.files)],
    (drafts, system) =>
      folder
        ? inFolder(system, folder, options.keepTemp, () => build(system, folder, drafts))
        : system.withScratch((scratch) => build(system, scratch, drafts)),
    folder && options.keepTemp ? [{ action: 'write', path: join(folder, job.spec) }, ...steps] : steps,
  );
}
