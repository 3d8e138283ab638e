import { artifactTime } from '../../archive/time.js';
import { FileSet } from '../../files/file-set.js';
import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import { followImports } from '../../python/build/imports.js';
import { runsOnPython } from '../../python/build/runnable.js';
import { launcherFiles } from '../../python/build/scripts.js';
import { applicationRequirements } from '../../python/dependencies/closure.js';
import { byName } from '../../python/dependencies/neighbours.js';
import { collectPayloads } from '../../python/dependencies/support.js';
import { SitePackages } from '../../python/install/site-packages.js';
import { canonicalName, fileStem } from '../../python/metadata/names.js';
import type { Requirement } from '../../python/metadata/requirements.js';
import { parseRequirement } from '../../python/metadata/requirements.js';
import { relativePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { isWindows } from '../bundle/binary-format.js';
import { orSuggestBundle } from '../bundle/bundle.js';
import { requireMakensis } from '../bundle/nsis.js';
import {
  type BundledPython,
  findPython,
  ISOLATING_FLAGS,
  PACKAGES,
  refuseOtherVersions,
  requireVersionInRange,
  withPython,
} from '../bundle/python.js';
import { dependencyRequest, packageFiles, pythonBill } from '../bundle/python-bundle.js';
import type { Command } from './application.js';
import type { BundledRuntime, Program, StandaloneRequest } from './share.js';
import { shellExtractors } from './shell-extractor.js';
import { windowsExtractors } from './windows-extractor.js';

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

/** What is at hand comes from the bundled Python's packages and the chosen one's; those of a chosen virtualenv come first. */
async function dependencies(
  { run, choice }: StandaloneRequest,
  python: BundledPython,
  payload: Payload,
  imported: readonly string[],
): Promise<Payload[]> {
  const runtime = await run.runtimes.get('python');
  const chosen = await runtime.interpreter();
  const paths = [python.searchPath, chosen.searchPath];
  const site = new SitePackages((chosen.isVirtual ? paths.reverse() : paths).flat());
  const atHand = (wanted: readonly Requirement[]): Payload[] =>
    site.collect(payload, wanted, python.markers, chosen.executable).map((each) => each.payload());
  const providers = imported.flatMap((module) => site.providersOf(module)).map(parseRequirement);
  if (!choice.fetch)
    return orSuggestBundle(async () =>
      atHand([...applicationRequirements(payload, choice.extras, python.markers), ...providers]),
    );
  const target = { platform: python.platform, runtimeVersion: python.version };
  const { payloads } = await collectPayloads(runtime, dependencyRequest(run, payload, choice, target));
  const declared = byName(payloads);
  return [
    ...byName(atHand(providers.filter(({ name }) => !declared.has(canonicalName(name)))), payloads).values(),
  ];
}

export async function findRuntime(request: StandaloneRequest): Promise<BundledRuntime> {
  const python = await findPython(request);
  const { platform } = python;
  requireVersionInRange(python, request.project.pythonRequires);
  const makensis = isWindows(platform) ? requireMakensis(request.host) : undefined;
  const time = artifactTime(request.host.env);
  return {
    platform,
    runs: runsOnPython,
    async bundle(payload, programs) {
      const own = programFiles(request, payload, programs);
      const found = await dependencies(request, python, payload, own.imported);
      const packages = packageFiles(payload, found);
      refuseOtherVersions(packages, python);
      const { host, report } = request;
      const whole = withPython(python, own.files.addAll(packages), { env: host.env, report });
      const files = whole.files.addAll(pythonBill(request, found, whole.components));
      const application = { stem: fileStem(payload), files, commands: own.commands };
      const bundled = { path: whole.program, flags: ISOLATING_FLAGS };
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
