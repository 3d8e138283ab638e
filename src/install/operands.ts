import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildPayload } from '../build/build.js';
import type { CommandContext } from '../engine/command.js';
import type { FileSet } from '../files/file-set.js';
import { statOf } from '../files/source-tree.js';
import { withoutCredentials } from '../host/download.js';
import { asPkgsetupError, PkgsetupError } from '../project/errors.js';
import { didYouMean, shellQuote } from '../project/words.js';
import type { InstallSource } from '../runtime/installing.js';
import type { Runtime } from '../runtime/runtime.js';
import {
  checkPermission,
  INSTALL_OPTIONS,
  type InstallPlan,
  planDistribution,
  planInstall,
} from './install.js';
import { chooseScheme } from './scheme-options.js';
import {
  checkOperands,
  type DEPENDENCY_OPTIONS,
  dependencyMode,
  type PlannedApplication,
} from './with-dependencies.js';

type Context = CommandContext<typeof DEPENDENCY_OPTIONS>;
type PlannedArchive = Pick<PlannedApplication, 'plan' | 'folder' | 'isUnpacked'>;

/** An operand such as `pypi:black`. */
interface Named extends Pick<InstallSource, 'path' | 'shown'> {
  runtime: Runtime;
  spec: string;
}

function findSource({ root, commands }: CommandContext, operand: string): InstallSource {
  const path = operand.startsWith('file://') ? fileURLToPath(operand) : resolve(root, operand);
  const stats = operand === '' ? undefined : statOf(path);
  if (stats) return { path, shown: operand, isFolder: stats.isDirectory() };
  const hint =
    'install takes a project folder, an sdist, a wheel or an npm tarball; or pypi:NAME or npm:NAME, which it downloads.';
  if (/[./\\]/.test(operand))
    throw new PkgsetupError('not-found', 'no such file or folder', { file: operand, hint });
  throw new PkgsetupError('usage', `'${operand}' is neither a path nor a command`, {
    hint: `${didYouMean(operand, commands.names)} ${hint}`,
  });
}

function warnOfOwnInstall(project: CommandContext, source: InstallSource): void {
  const hasOptions = project.configuration.settings
    .of('install')
    .some(({ origin }) => ['manifest', 'script', 'project'].includes(origin.source));
  if (!hasOptions && !project.commands.isCustomised('install')) return;
  const where = source.isFolder
    ? `run 'pkgsetup -C ${shellQuote(source.shown)} install'`
    : 'unpack it and install from there';
  project.report.warn(`${source.shown} has options or hooks of its own for install; to apply them, ${where}`);
}

/** The project decides what is installed; the folder that the command runs in decides where. */
async function planProject(
  context: CommandContext,
  folder: string,
  source: InstallSource,
): Promise<InstallPlan> {
  const { skipBuild } = context.optionsOf([context.name], INSTALL_OPTIONS).values;
  try {
    return await context.withProject(folder, async (project) => {
      warnOfOwnInstall(project, source);
      const plan = await planDistribution(context, await project.runtime.installer(), project.project, () =>
        buildPayload(project, { skipBuild, inMemory: true }),
      );
      await (await project.runtime.distributions()).accept(plan.payload, source);
      return plan;
    });
  } catch (cause) {
    const { code, message, hint, file } = asPkgsetupError(cause);
    if (code === 'usage' || code === 'externally-managed' || file === source.shown) throw cause;
    const problem = message.replaceAll(folder, () => source.shown);
    const advice =
      code === 'no-project' ? 'Name a project folder, an sdist, a wheel or an npm tarball.' : hint;
    throw new PkgsetupError(code, problem, { file: source.shown, hint: advice, cause });
  }
}

async function planSdist(
  context: CommandContext,
  archive: FileSet,
  source: InstallSource,
): Promise<PlannedArchive> {
  const { withoutTopFolder } = await import('../archive/read.js');
  const { top, files } = withoutTopFolder(archive, source.shown);
  const { folder, system } = context.host.scratch(source.path);
  // A project without a name is called after its folder.
  const root = join(folder, top ?? 'project');
  system.makeFolder(root);
  system.writeTree(root, files);
  return { plan: await planProject(context, root, source), folder: root, isUnpacked: true };
}

async function planArchive(context: CommandContext, source: InstallSource): Promise<PlannedArchive> {
  const runtimes = await context.runtimes.all();
  for (const runtime of runtimes) (await runtime.distributions()).anticipate?.(source);
  const archive = await (await import('../archive/read.js')).readArchive(context.host, source.path);
  for (const runtime of runtimes) {
    const support = await runtime.distributions();
    const prebuilt = await support.readPrebuilt(archive, source);
    if (!prebuilt) continue;
    const { payload, relocate } = prebuilt;
    await support.accept(payload, source);
    const installer = await runtime.installer();
    const plan = await planDistribution(context, installer, payload, async () => payload);
    return { plan: { ...plan, relocate, layout: relocate?.(plan.layout, plan.scheme) ?? plan.layout } };
  }
  return planSdist(context, archive, source);
}

async function planOwnProject(context: CommandContext, source: InstallSource): Promise<InstallPlan> {
  await context.loadProject();
  const plan = await planInstall(context);
  await (await context.runtime.distributions()).accept(plan.payload, source);
  return plan;
}

async function planSource(context: CommandContext, source: InstallSource): Promise<PlannedApplication> {
  if (!source.isFolder) return { ...(await planArchive(context, source)), isOwnProject: false };
  const isOwnProject = realpathSync(source.path) === realpathSync(context.root);
  const plan = isOwnProject ? planOwnProject(context, source) : planProject(context, source.path, source);
  return { plan: await plan, isOwnProject, folder: source.path };
}

async function planDownload(context: Context, { runtime, spec }: Named): Promise<PlannedApplication> {
  const installer = await runtime.installer();
  // A place that is not allowed should not wait for the download.
  const choice = await chooseScheme(context, context.name, installer, { name: '', version: '' });
  const { breakSystemPackages } = context.optionsOf([context.name], INSTALL_OPTIONS).values;
  await checkPermission(context, installer, choice, breakSystemPackages);
  const support = await runtime.dependencies();
  const { payload, ...rest } = await support.download(spec, dependencyMode(context) !== 'none');
  const plan = await planDistribution(context, installer, payload, async () => payload);
  return { ...rest, plan, isOwnProject: false, isDownloaded: true };
}

async function findNamed({ runtimes }: CommandContext, operand: string): Promise<Named | undefined> {
  const [, registry, spec = ''] = /^([a-z]{2,}):(?!\/\/)(.*)$/s.exec(operand) ?? [];
  const runtime = registry ? (await runtimes.all()).find((each) => each.registry === registry) : undefined;
  return runtime && { runtime, spec, path: operand, shown: withoutCredentials(operand) };
}

/** Reads, checks and builds every operand, so that a fault in the last leaves the target as it was. */
export async function planOperands(context: Context): Promise<PlannedApplication[]> {
  const sources: (InstallSource | Named)[] = [];
  for (const operand of context.operands)
    sources.push((await findNamed(context, operand)) ?? findSource(context, operand));
  checkOperands(
    context,
    sources.some((source) => 'spec' in source),
  );
  const plans: PlannedApplication[] = [];
  const taken = new Map<string, string>();
  for (const source of new Map(sources.map((one) => [one.path, one])).values()) {
    const planned = await ('spec' in source ? planDownload(context, source) : planSource(context, source));
    const { name } = planned.plan.payload;
    const key = `${planned.plan.scheme.purelib}\0${name.toLowerCase().replace(/[-_.]+/g, '-')}`;
    if (taken.has(key)) {
      throw new PkgsetupError('usage', `${taken.get(key)} and ${source.shown} are both ${name}`, {
        hint: 'Name one of the two.',
      });
    }
    taken.set(key, source.shown);
    plans.push(planned);
  }
  return plans;
}
