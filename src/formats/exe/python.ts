import { artifactTime } from '../../archive/time.js';
import { FileSet } from '../../files/file-set.js';
import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import { followImports } from '../../python/build/imports.js';
import { runsOnPython } from '../../python/build/runnable.js';
import { launcherFiles } from '../../python/build/scripts.js';
import { applicationRequirements } from '../../python/dependencies/closure.js';
import { SitePackages } from '../../python/install/site-packages.js';
import { fileStem } from '../../python/metadata/names.js';
import { parseRequirement } from '../../python/metadata/requirements.js';
import { satisfies } from '../../python/metadata/specifiers.js';
import { relativePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { isWindows } from '../bundle/binary-format.js';
import { requireMakensis } from '../bundle/nsis.js';
import { type BundledPython, findPython, pythonFiles, withPythonLibraries } from '../bundle/python.js';
import type { Command } from './application.js';
import type { BundledRuntime, Program, StandaloneRequest } from './share.js';
import { shellExtractors } from './shell-extractor.js';
import { windowsExtractors } from './windows-extractor.js';

/** The folder that templates/python/sitecustomize.py adds to the search path. */
const PACKAGES = 'packages';
/** Neither PYTHON* variables nor the user's own packages may change what runs. */
const FLAGS = ['-E', '-s'];

/** Each program's script, and the third-party modules that the `console` scripts import. */
function programFiles(
  { tree }: StandaloneRequest,
  payload: Payload,
  programs: readonly Program[],
): { files: FileSet; commands: Command[]; imported: string[] } {
  const files = new FileSet();
  const imported: string[] = [];
  const entryOf = (program: Program): string => {
    if (program.kind === 'launcher') {
      files.addAll(launcherFiles([program.launcher], 'python', 'posix').under('launchers'));
      return `launchers/${program.name}`;
    }
    if (program.kind === 'script') {
      files.addAll(payload.scripts.under('scripts'));
      return `scripts/${program.path}`;
    }
    const followed = followImports(tree, program.path, payload.lib);
    const { source } = tree.entry(program.path).content;
    const [packaged] = payload.lib.filter(({ content }) => content.source === source);
    const folder = packaged ? `${PACKAGES}/${parentOf(packaged.path)}` : `console/${program.name}`;
    const beside = followed.files.map((entry) => ({
      ...entry,
      path: relativePath(parentOf(program.path), entry.path),
    }));
    files.addAll(beside.under(folder));
    imported.push(...followed.others);
    return joinPath(folder, nameOf(program.path));
  };
  return {
    files,
    imported,
    commands: programs.map((program) => ({ name: program.name, entry: entryOf(program) })),
  };
}

/** From the bundled Python's packages and the chosen one's; those of a chosen virtualenv come first. */
async function dependencies(
  { runtimes }: StandaloneRequest,
  python: BundledPython,
  payload: Payload,
  imported: readonly string[],
): Promise<FileSet> {
  const chosen = await (await runtimes.get('python')).interpreter();
  const paths = [python.searchPath, chosen.searchPath];
  const site = new SitePackages((chosen.isVirtual ? paths.reverse() : paths).flat());
  const wanted = [
    ...applicationRequirements(payload, [], python.markers),
    ...imported.flatMap((module) => site.providersOf(module)).map(parseRequirement),
  ];
  return site.collect(payload, wanted, python.markers, chosen.executable);
}

/** An extension's name says which version of Python may load it. A package may hold one for each. */
function refuseOtherVersions(packages: FileSet, { version }: BundledPython): void {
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

export async function findRuntime(request: StandaloneRequest): Promise<BundledRuntime> {
  const python = await findPython(request);
  const { platform, version } = python;
  const range = request.project.pythonRequires;
  if (range && !satisfies(python.markers.python_full_version?.replace(/\+$/, '') ?? version, range)) {
    throw new PkgsetupError('runtime', `it is Python ${version}, and the project needs ${range}`, {
      file: python.program,
      hint: 'Name another with --runtime-binary.',
    });
  }
  const makensis = isWindows(platform) ? requireMakensis(request.host) : undefined;
  const time = artifactTime(request.host.env);
  return {
    platform,
    runs: runsOnPython,
    async bundle(payload, programs) {
      const own = programFiles(request, payload, programs);
      const packages = (await dependencies(request, python, payload, own.imported))
        .addAll(payload.lib)
        .addAll(payload.metadata.under(`${fileStem(payload)}.dist-info`));
      refuseOtherVersions(packages, python);
      const { files, program } = pythonFiles(python);
      files
        .addData(`${python.library}/sitecustomize.py`, renderTemplate('python/sitecustomize.py', {}))
        .addAll(payload.data)
        .addAll(own.files)
        .addAll(packages.under(PACKAGES));
      const { host, report } = request;
      const whole = withPythonLibraries(python, { files, program }, { env: host.env, report });
      const application = { stem: fileStem(payload), files: whole.files, commands: own.commands };
      const bundled = { path: program, flags: FLAGS };
      return {
        application,
        systemLibraries: whole.systemLibraries,
        writer: makensis
          ? windowsExtractors(application, bundled, { makensis, platform })
          : shellExtractors(application, bundled, time),
      };
    },
  };
}
