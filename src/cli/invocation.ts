import type { Library } from '../config/module-loader.js';
import type { OptionSetting } from '../config/settings.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import { misspeltSections, type OptionValues, readSetting } from '../engine/options.js';
import { Session, type SessionParts } from '../engine/session.js';
import type { Host } from '../host/host.js';
import type { Environment } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';
import { rankOf } from '../project/origin.js';
import type { Project } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import { type Chain, parseChain } from './chain.js';
import { readSources, resolveLoose, type Sources } from './sources.js';
import type { Detail } from './terminal.js';
import type { Transcript } from './transcript.js';

export type Stage = 'init' | 'config' | 'commandline' | 'run';

export interface Invocation {
  argv: readonly string[];
  cwd: string;
  env: Environment;
  /** Stands in for the project's setup.config. */
  description?: unknown;
  stopAfter?: Stage;
  transcript: Transcript;
  /** What the code of the project in `root` imports as 'pkgsetup'. */
  libraryFor(root: string): Library;
  /** Called with a project's folder before any of its code runs; for a member of a workspace, with its environment too. */
  enter?(root: string, env?: Environment): void;
  /** Makes the display. It is called again once the config files have had their say. */
  display?(root: string, detail: Detail): Reporter | undefined;
}

export interface Outcome {
  project?: Project;
  /** The commands on the command line, with their effective options. */
  chain: { name: string; options: Record<string, unknown>; operands: string[] }[];
}

export function applyGlobals(
  invocation: Invocation,
  settings: readonly OptionSetting[],
  root: string,
): OptionValues<typeof GLOBAL_OPTIONS> {
  const { values, origins } = resolveLoose(settings, 'global', GLOBAL_OPTIONS);
  const isQuiet = values.quiet && !(values.verbose && rankOf(origins.verbose) > rankOf(origins.quiet));
  const detail = values.json
    ? 'json'
    : isQuiet
      ? 'quiet'
      : values.verbose || values.dryRun
        ? 'files'
        : 'steps';
  invocation.transcript.display = invocation.display?.(root, detail);
  invocation.transcript.record.dryRun = values.dryRun;
  return values;
}

export function startupOptions(chain: Chain): OptionValues<typeof STARTUP_OPTIONS> {
  return resolveLoose(chain.settings, 'startup', STARTUP_OPTIONS).values;
}

export function noCommandError(): PkgsetupError {
  const hint = "Try 'pkgsetup build'. 'pkgsetup --help' shows the usage, and --help-commands the commands.";
  return new PkgsetupError('usage', 'no command given', { hint });
}

export function openSession(
  invocation: Invocation,
  chain: Chain,
  host: Host,
  root: string,
  sources: Sources,
  more: Pick<SessionParts, 'member' | 'workspaces'> = {},
): Session {
  const { transcript, env } = invocation;
  return new Session({
    ...sources,
    ...more,
    root,
    host,
    report: transcript,
    artifacts: transcript.record.artifacts,
    dryRun: transcript.record.dryRun,
    onResult: (name, result, lines) => transcript.result(name, result, lines),
    async checkCommandLine(words, aliases) {
      for (const setting of (await parseChain(words, sources.commands, aliases)).settings) {
        const name = sources.commands.resolve(setting.section);
        const spec = name && (await sources.commands.load(name)).options?.[setting.name];
        if (spec) readSetting(spec, setting);
      }
    },
    async visit(folder, use) {
      invocation.enter?.(folder);
      try {
        const { userCfg, set } = startupOptions(chain);
        const other = await readSources(
          { root: folder, library: invocation.libraryFor(folder), env, userConfig: userCfg, overrides: set },
          [],
        );
        const python = sources.configuration.settings.of('global').filter(({ name }) => name === 'python');
        other.configuration.settings.add([...python, ...chain.settings]);
        return await use(openSession(invocation, chain, host, folder, other));
      } finally {
        invocation.enter?.(root);
      }
    },
  });
}

export async function runChain(session: Session, chain: Chain, stopAfter: Stage): Promise<Outcome> {
  const outcome: Outcome = { chain: [] };
  for (const [name, operands] of chain.steps) session.operands.set(name, operands);
  // A fault in the last command's options should not wait for the first command's work.
  for (const [name, operands] of chain.steps) {
    const { options = {} } = await session.prepare(name);
    for (const warning of misspeltSections(session.configuration.settings, name, options))
      session.report.warn(warning);
    outcome.chain.push({ name, operands, options: session.optionsOf([name], options).values });
  }
  if (stopAfter !== 'run') return { ...outcome, project: await session.loadProject() };
  await session.clearDrafts();
  for (const name of chain.steps.keys()) await session.runCommand(name);
  if (session.dryRun && !session.member) session.report.note('dry run: nothing was changed');
  return { ...outcome, project: session.loadedProject };
}
