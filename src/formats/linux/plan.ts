import { gzipSync } from 'node:zlib';
import { artifactTime } from '../../archive/time.js';
import { buildPayload } from '../../build/build.js';
import { BUILD_COMMANDS, buildFolder, buildOptions } from '../../build/options.js';
import { type ElfFile, readElf } from '../../compile/elf.js';
import type { StepWith } from '../../engine/command.js';
import { Content } from '../../files/content.js';
import { FILE_MODE, type FileEntry, type FileSet } from '../../files/file-set.js';
import { below, isInside, nameOf, parentOf } from '../../files/paths.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue, type Source } from '../../project/origin.js';
import type { Project } from '../../project/project.js';
import type { Payload } from '../../target/payload.js';
import { computeScheme, type Scheme, type SchemeFolders, type SchemeRequest } from '../../target/scheme.js';
import { bundleOrRuntimeChoice } from '../bundle/options.js';
import { runsOn } from './architectures.js';
import { chooseArchitecture, forcedArchitecture } from './choose-architecture.js';
import { FOLDER_OPTIONS, type LINUX_OPTIONS } from './options.js';
import { type Dependency, type LinuxPackage, oneLine, plainText, type Relation } from './package.js';
import type { LinuxRules } from './rules.js';
import type { LinuxRequest, LinuxShare } from './share.js';
import { type StripJob, stripJobs } from './strip.js';
import { interpreterDependencies, libraryDependencies } from './system-dependencies.js';

type Context = StepWith<typeof LINUX_OPTIONS>;

/** A project laid out for a Linux distribution, before the format gives it a name. */
export interface LinuxPlan<Share extends LinuxShare> {
  contents: Omit<LinuxPackage, 'name'>;
  share: Share;
  dependencies: Dependency[];
  provides: Relation[];
  strip: StripJob[];
}

/** A personal `[install]` section says where one user installs, which is no place for a package. */
const PROJECT_SOURCES: readonly Source[] = ['manifest', 'script', 'workspace', 'project'];
const MANUAL_PAGE = /^\/usr\/share\/man\/(?:[^/]+\/)?man\w+\/[^/]+\.\d\w*$/;

function packageScheme(step: Context, { library, headers }: ReturnType<LinuxShare['folders']>): Scheme {
  const inherited = step.optionsOf(['install'], FOLDER_OPTIONS);
  const request: SchemeRequest = {};
  for (const key of Object.keys(FOLDER_OPTIONS) as (keyof typeof FOLDER_OPTIONS)[]) {
    const [own, shared, origin] = [step.options[key], inherited.values[key], inherited.origins[key]];
    const isFit = key === 'prefix' ? shared?.startsWith('/') : !/^(~|\$\{?HOME\b)/.test(shared ?? '');
    if (own) request[key] = { value: own, origin: step.origins[key] };
    else if (shared && isFit && PROJECT_SOURCES.includes(origin.source))
      request[key] = { value: shared, origin };
  }
  if (request.prefix && !/^[/$]/.test(request.prefix.value))
    throw badValue(
      request.prefix.origin,
      `'${request.prefix.value}' is not an absolute path`,
      'Write it like /opt/app.',
    );
  const prefix = (base: string): SchemeFolders => {
    const at = (folder: string): string => `${base.replace(/\/$/, '')}/${folder}`;
    return {
      base,
      platbase: base,
      purelib: at(library),
      platlib: at(library),
      scripts: at('bin'),
      data: base,
      headers: at(headers),
    };
  };
  const usual = (): SchemeFolders => prefix('/usr');
  const variables = { dist_name: step.project.name, dist_version: step.project.version };
  const table = { platform: 'posix', prefix, home: prefix, default: usual, user: usual, variables } as const;
  return computeScheme(table, request, { env: step.host.env, home: step.host.home, cwd: '/' });
}

/** Puts data where these systems look for it: there is no /usr/etc or /usr/man, and manuals are compressed. */
function toStandardPlace(entry: FileEntry): FileEntry {
  const path = entry.path
    .replace(/^\/usr(?=\/(etc|var)\/)/, '')
    .replace(/^\/usr(?=\/(man|doc|info)\/)/, '/usr/share');
  if (!MANUAL_PAGE.test(path) || entry.link !== undefined || entry.isFolder) return { ...entry, path };
  return {
    path: `${path}.gz`,
    content: Content.lazy(() => gzipSync(entry.content.bytes(), { level: 9 })),
    mode: FILE_MODE,
  };
}

export function checkFileNames(rules: LinuxRules, files: FileSet): void {
  for (const path of files.paths()) {
    const parent = files.get(parentOf(path));
    const clash = parent && !parent.isFolder && 'its folder is a file of the package as well';
    const problem = rules.unfitName.test(path) ? 'its name has a control character' : clash;
    if (!problem) continue;
    throw new PkgsetupError('config', `the ${rules.name} cannot hold ${JSON.stringify(path)}: ${problem}`, {
      hint: 'Rename the file, or leave it out.',
    });
  }
}

function describe(project: Project): Pick<LinuxPackage, 'summary' | 'description' | 'url' | 'license'> {
  const [summary, ...more] = plainText(project.description ?? '').split('\n');
  const paragraphs = [more.join('\n').trim(), plainText(project.longDescription ?? '')];
  const urls = Object.entries(project.projectUrls ?? {});
  const url =
    project.url ??
    (urls.find(([label]) => /^home/i.test(label)) ?? urls.find(([, one]) => /^https?:/.test(one)))?.[1];
  const classified = project.classifiers
    ?.findLast((one) => one.startsWith('License ::'))
    ?.replace(/.*:: /, '');
  const stated = plainText(project.license ?? '');
  // Some projects put the whole text of the licence in the field.
  const license = stated.length > 200 ? (classified ?? stated.split('\n')[0]) : oneLine(stated) || classified;
  return {
    summary: summary?.trim() || `The ${project.name} project`,
    description:
      paragraphs.filter(Boolean).join('\n\n') || `This package installs ${project.name} ${project.version}.`,
    url: url && plainText(url).replace(/\s/g, encodeURIComponent),
    license,
  };
}

/** The files on disk that this project's compiler made. */
async function compilerOutput(step: Context, { lib, pure }: Payload): Promise<Set<string>> {
  const folders = pure ? [] : [buildOptions(step).buildBase, await buildFolder(step, 'lib')];
  const sources = [...lib].flatMap(
    ({ path, content }) => (/\.(so|node)$/.test(path) && content.source) || [],
  );
  return new Set(sources.filter((source) => folders.some((folder) => isInside(folder, source))));
}

function planStrip(step: Context, modules: FileSet): StripJob[] {
  const { debug } = step.optionsOf(BUILD_COMMANDS, { debug: { type: 'boolean', description: '' } }).values;
  if (debug || modules.size === 0) return [];
  // A cross compiler's strip has the same prefix.
  const target = /(?:^|\s)(\S+-linux-\w+-)(?:gcc|cc)\b/.exec(step.host.env.CC ?? '')?.[1] ?? '';
  const program = step.host.env.STRIP || `${target}strip`;
  step.host.requireProgram(program, 'Install the package binutils, or name the program in STRIP.');
  return stripJobs(program, modules);
}

/** Builds the project, and works out what its package holds and needs. */
export async function planLinuxPackage<Share extends LinuxShare>(
  step: Context,
  rules: LinuxRules,
  release: string,
  shareOf: (request: LinuxRequest) => Promise<Share>,
): Promise<LinuxPlan<Share>> {
  const { options, origins, project, runtimes } = step;
  const time = artifactTime(step.host.env);
  if (!rules.release.test(release)) {
    const hint = "Use letters, digits, '.', '+' and '~', as in 1 or 2.beta.";
    throw badValue(origins.release, `'${release}' is not a valid release`, hint);
  }
  // A wrong name should not wait for the compiler.
  const forced = forcedArchitecture(step, rules);
  const choice = bundleOrRuntimeChoice(step);
  const platform = forced ? `linux-${forced.rpm.replace(/^armv7hl$/, 'armv7l')}` : undefined;
  if (choice && !platform && process.platform !== 'linux')
    throw badValue(
      choice.origin,
      "this machine's dependencies may not run on Linux",
      'Name the target with --architecture.',
    );
  const built = await buildPayload(step, { skipBuild: options.skipBuild, inMemory: true });
  const { executable } = buildOptions(step);
  const share = await shareOf({
    project,
    payload: built,
    runtimes,
    executable,
    run: step,
    bundle: choice && { run: step, choice, platform },
  });
  const { payload } = share;

  const binaries = new Map<string, ElfFile>();
  const binaryContents = new Set<Content>();
  for (const entry of [...payload.lib, ...payload.scripts, ...payload.data]) {
    const elf = readElf(entry);
    if (!elf) continue;
    binaries.set(entry.path, elf);
    binaryContents.add(entry.content);
  }
  const architecture = chooseArchitecture(step, rules, binaries, !payload.pure);
  const scheme = packageScheme(step, share.folders(architecture));
  const { files: laidOut, dependencies, provides, bytecode } = share.install(scheme, architecture);
  const files = laidOut.map(toStandardPlace);
  const compiled = await compilerOutput(step, payload);
  const modules = files
    .filter(({ content }) => compiled.has(content.source ?? ''))
    .map((entry) => ({ ...entry, mode: FILE_MODE }));
  checkFileNames(rules, files.addAll(modules));

  const native = [...binaries.values()].filter((elf) => architecture && runsOn(elf, architecture));
  const commands = files.filter(({ path }) => below(scheme.scripts, path) !== undefined);
  const found = [
    ...dependencies,
    ...interpreterDependencies(rules, commands).filter(
      ({ key }) => !dependencies.some((known) => known.key === key),
    ),
    ...libraryDependencies(rules, native, new Set([...binaries.keys()].map(nameOf))),
  ];
  const prebuilt = files
    .filter(({ path, content }) => binaryContents.has(content) && !modules.has(path))
    .paths();
  const { version } = share;
  return {
    contents: {
      ...describe(project),
      version,
      release,
      architecture,
      files,
      library: scheme.purelib,
      prebuilt,
      bytecode,
      time,
    },
    share,
    dependencies: options.autoreq ? found : [],
    provides,
    strip: planStrip(step, modules),
  };
}
