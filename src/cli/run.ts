import { resolve } from 'node:path';
import { readAliases } from '../config/aliases.js';
import type { Library } from '../config/module-loader.js';
import type { OptionSetting } from '../config/settings.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import { misspeltSections, type OptionValues, readSetting } from '../engine/options.js';
import { Registry } from '../engine/registry.js';
import { Session } from '../engine/session.js';
import { statOf } from '../files/source-tree.js';
import { Host } from '../host/host.js';
import { EndOfPlan } from '../host/offline.js';
import type { Environment } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';
import { rankOf } from '../project/origin.js';
import type { Project } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import { type Chain, parseChain, skimChain } from './chain.js';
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
  /** Called with a project's folder before any of its code runs. */
  enter?(root: string): void;
  /** Makes the display. It is called again once the config files have had their say. */
  display?(root: string, detail: Detail): Reporter | undefined;
}

export interface Outcome {
  project?: Project;
  /** The commands on the command line, with their effective options. */
  chain: { name: string; options: Record<string, unknown>; operands: string[] }[];
}

function applyGlobals(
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

function startupOptions(chain: Chain): OptionValues<typeof STARTUP_OPTIONS> {
  return resolveLoose(chain.settings, 'startup', STARTUP_OPTIONS).values;
}

function showVersion({ transcript }: Invocation): Outcome {
  transcript.result('version', PKGSETUP_VERSION, [PKGSETUP_VERSION]);
  return { chain: [] };
}

async function showHelp({ transcript }: Invocation, chain: Chain, registry: Registry): Promise<Outcome> {
  const { helpFor } = await import('./help.js');
  const { result, lines } = await helpFor(
    registry,
    [...chain.steps.keys()],
    startupOptions(chain).helpCommands,
  );
  transcript.result('help', result, lines);
  return { chain: [] };
}

function openSession(
  invocation: Invocation,
  chain: Chain,
  host: Host,
  root: string,
  sources: Sources,
): Session {
  const { transcript, env } = invocation;
  return new Session({
    ...sources,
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

async function runChain(session: Session, chain: Chain, stopAfter: Stage): Promise<Outcome> {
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
  if (session.dryRun) session.report.note('dry run: nothing was changed');
  return { ...outcome, project: session.loadedProject };
}

/** Takes a command line from its words to its last command. The CLI and the library both come through here. */
export async function execute(invocation: Invocation): Promise<Outcome> {
  const { argv, env, description, stopAfter = 'run' } = invocation;
  const early = await skimChain(argv, new Registry());
  const startup = startupOptions(early);
  const root = resolve(invocation.cwd, startup.directory ?? '.');
  applyGlobals(invocation, early.settings, root);
  // After a word that may be one of the project's commands, --version may be that command's own flag.
  if (startup.version && !early.hasStrangers) return showVersion(invocation);
  if (!statOf(root)?.isDirectory()) {
    throw new PkgsetupError('usage', `there is no folder ${root}`, {
      hint: 'Give -C the folder of the project.',
    });
  }
  invocation.enter?.(root);

  const readsCommandLine = stopAfter === 'commandline' || stopAfter === 'run';
  const overrides = readsCommandLine ? startup.set : [];
  const request = {
    root,
    library: invocation.libraryFor(root),
    env,
    description,
    userConfig: startup.userCfg,
    overrides,
    withoutFiles: stopAfter === 'init',
  };
  let sources = await readSources(request, early.settings).catch((error: unknown) => {
    // setopt is how a fault in a config file gets mended, so that fault must not stop it.
    const isInIniFile = error instanceof PkgsetupError && error.file?.endsWith('.cfg');
    if (!isInIniFile || [...early.steps.keys()].join() !== 'setopt') throw error;
    invocation.transcript.warn(error.message);
    return readSources({ ...request, withoutFiles: true }, early.settings);
  });
  const chain = await parseChain(
    readsCommandLine ? argv : [],
    sources.commands,
    readAliases(sources.configuration.settings),
  );
  // An alias may hold --set, which the first pass could not see.
  const { set } = startupOptions(chain);
  if (set.join('\0') !== overrides.join('\0'))
    sources = await readSources({ ...request, overrides: set }, early.settings);
  const { settings } = sources.configuration;
  settings.add(chain.settings);
  settings.typed = chain.settings;
  settings.commandLine = [...chain.steps.keys()];
  const { dryRun, json, offline } = applyGlobals(invocation, settings.of('global'), root);
  for (const warning of chain.warnings) invocation.transcript.warn(warning);
  const { help, helpCommands, version } = startupOptions(chain);
  if (version) return showVersion(invocation);
  if (help || helpCommands) return showHelp(invocation, chain, sources.commands);
  if (chain.steps.size === 0 && stopAfter === 'run') {
    const hint = "Try 'pkgsetup build'. 'pkgsetup --help' shows the usage, and --help-commands the commands.";
    throw new PkgsetupError('usage', 'no command given', { hint });
  }

  const host = new Host({ cwd: root, env, dryRun, offline, reserveStdout: json }, invocation.transcript);
  try {
    return await runChain(openSession(invocation, chain, host, root, sources), chain, stopAfter);
  } catch (error) {
    if (!(error instanceof EndOfPlan)) throw error;
    invocation.transcript.warn(error.message);
    invocation.transcript.note('dry run: nothing was changed');
    return { chain: [] };
  } finally {
    await host.close();
  }
}
