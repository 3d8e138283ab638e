import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildPayload } from '../build/build.js';
import type { CommandContext } from '../engine/command.js';
import type { FileSet } from '../files/file-set.js';
import { statOf } from '../files/source-tree.js';
import { asPkgsetupError, PkgsetupError } from '../project/errors.js';
import { didYouMean, shellQuote } from '../project/words.js';
import type { InstallSource } from '../runtime/installing.js';
import { INSTALL_OPTIONS, type InstallPlan, planDistribution, planInstall } from './install.js';

function findSource({ root, commands }: CommandContext, operand: string): InstallSource {
  const path = operand.startsWith('file://') ? fileURLToPath(operand) : resolve(root, operand);
  const stats = operand === '' ? undefined : statOf(path);
  if (stats) return { path, shown: operand, isFolder: stats.isDirectory() };
  const hint = 'install takes a project folder, an sdist, a wheel or an npm tarball; it downloads nothing.';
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
): Promise<InstallPlan> {
  const { withoutTopFolder } = await import('../archive/read.js');
  const { top, files } = withoutTopFolder(archive, source.shown);
  const { folder, system } = context.host.scratch(source.path);
  // A project without a name is called after its folder.
  const root = join(folder, top ?? 'project');
  system.makeFolder(root);
  system.writeTree(root, files);
  return planProject(context, root, source);
}

async function planArchive(context: CommandContext, source: InstallSource): Promise<InstallPlan> {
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
    return relocate ? { ...plan, layout: relocate(plan.layout, plan.scheme) } : plan;
  }
  return planSdist(context, archive, source);
}

async function planOwnProject(context: CommandContext, source: InstallSource): Promise<InstallPlan> {
  await context.loadProject();
  const plan = await planInstall(context);
  await (await context.runtime.distributions()).accept(plan.payload, source);
  return plan;
}

export interface PlannedPath {
  plan: InstallPlan;
  /** Whether it is the folder that the command runs in. */
  isOwnProject: boolean;
}

async function planSource(context: CommandContext, source: InstallSource): Promise<PlannedPath> {
  if (!source.isFolder) return { plan: await planArchive(context, source), isOwnProject: false };
  const isOwnProject = realpathSync(source.path) === realpathSync(context.root);
  const plan = isOwnProject ? planOwnProject(context, source) : planProject(context, source.path, source);
  return { plan: await plan, isOwnProject };
}

/** Reads, checks and builds every operand, so that a fault in the last leaves the target as it was. */
export async function planPaths(context: CommandContext): Promise<PlannedPath[]> {
  const sources = context.operands.map((operand) => findSource(context, operand));
  const plans: PlannedPath[] = [];
  const taken = new Map<string, string>();
  for (const source of new Map(sources.map((one) => [one.path, one])).values()) {
    const { plan, isOwnProject } = await planSource(context, source);
    const { name } = plan.payload;
    const key = `${plan.scheme.purelib}\0${name.toLowerCase().replace(/[-_.]+/g, '-')}`;
    if (taken.has(key)) {
      throw new PkgsetupError('usage', `${taken.get(key)} and ${source.shown} are both ${name}`, {
        hint: 'Name one of the two.',
      });
    }
    taken.set(key, source.shown);
    plans.push({ plan, isOwnProject });
  }
  return plans;
}
