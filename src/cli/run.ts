import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { Configuration } from '../config/configuration.js';
import { type OptionSetting, Settings } from '../config/settings.js';
import { GLOBAL_OPTIONS, STARTUP_OPTIONS } from '../engine/global-options.js';
import { checkSection, type OptionValues, resolveOptions } from '../engine/options.js';
import { Registry } from '../engine/registry.js';
import { Session } from '../engine/session.js';
import { statOf } from '../files/source-tree.js';
import { Host } from '../host/host.js';
import type { Environment } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';
import { rankOf } from '../project/origin.js';
import type { Project } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import { type Chain, parseChain } from './chain.js';
import { libraryFor } from './library.js';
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
  /** Called as soon as the project folder is known. */
  enter?(root: string): void;
  /** Makes the display. It is called again once the config files have had their say. */
  display?(root: string, detail: Detail): Reporter | undefined;
}

export interface Outcome {
  project?: Project;
  /** The commands on the command line, with their effective options. */
  chain: { name: string; options: Record<string, unknown>; operands: string[] }[];
}

function settingsOf(given: readonly OptionSetting[]): Settings {
  const settings = new Settings();
  settings.add(given);
  return settings;
}

function applyGlobals(
  invocation: Invocation,
  settings: Settings,
  root: string,
): ReturnType<typeof resolveOptions<typeof GLOBAL_OPTIONS>> {
  const globals = resolveOptions(settings, ['global'], GLOBAL_OPTIONS, { root, home: '' });
  const { values, origins } = globals;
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
  return globals;
}

function startupOptions(chain: Chain): OptionValues<typeof STARTUP_OPTIONS> {
  return resolveOptions(settingsOf(chain.settings), ['startup'], STARTUP_OPTIONS, { root: '', home: '' })
    .values;
}

async function showHelp({ transcript }: Invocation, chain: Chain, registry: Registry): Promise<void> {
  const help = await import('./help.js');
  const listsCommands = startupOptions(chain).helpCommands;
  const names = listsCommands ? registry.names : [...chain.steps.keys()];
  const commands = await Promise.all(names.map((name) => help.summarise(registry, name)));
  const perCommand = commands.flatMap((command, index) => [
    ...(index > 0 ? [''] : []),
    ...help.commandHelpLines(command),
  ]);
  const lines = listsCommands
    ? help.commandListLines(commands)
    : names.length > 0
      ? perCommand
      : help.generalHelpLines();
  transcript.result('help', { globalOptions: help.GLOBAL_ROWS, commands }, lines);
}

/** Takes a command line from its words to its last command. The CLI and the library both come through here. */
export async function execute(invocation: Invocation): Promise<Outcome> {
  const { argv, env, transcript, stopAfter = 'run' } = invocation;
  const registry = new Registry();
  const early = await parseChain(argv, registry, true);
  const startup = startupOptions(early);
  const root = resolve(invocation.cwd, startup.directory ?? '.');
  const earlyGlobals = early.settings.filter(({ section }) => section === 'global');
  applyGlobals(invocation, settingsOf(earlyGlobals), root);
  if (
    startup.version &&
    argv.every((word) => word.startsWith('-') || registry.resolve(word) || word === startup.directory)
  ) {
    transcript.result('version', PKGSETUP_VERSION, [PKGSETUP_VERSION]);
    return { chain: [] };
  }
  if (!statOf(root)?.isDirectory()) {
    throw new PkgsetupError('usage', `there is no folder ${root}`, {
      hint: 'Give -C the folder of the project.',
    });
  }
  invocation.enter?.(root);

  const library = libraryFor(root);
  const configuration = await Configuration.read({
    root,
    env,
    home: (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir(),
    library,
    description: invocation.description,
    userConfig: startup.userCfg,
    overrides: stopAfter === 'init' || stopAfter === 'config' ? [] : startup.set,
    withoutFiles: stopAfter === 'init',
  });
  const { settings, script } = configuration;
  checkSection(settings, 'global', GLOBAL_OPTIONS);
  const packages = resolveOptions(
    settingsOf([...settings.of('global'), ...earlyGlobals]),
    ['global'],
    GLOBAL_OPTIONS,
    { root, home: '' },
  );
  for (const specifier of packages.values.commandPackages) {
    const { addCommandPackage } = await import('../engine/command-packages.js');
    await addCommandPackage(registry, specifier, packages.origins.commandPackages, { root, library });
  }
  if (script) {
    registry.add(script.commands, script.explain);
    registry.addHooks(script.hooks, script.explain);
  }
  settings.nameSections((word) => registry.resolve(word), registry.names);

  const readsCommandLine = stopAfter === 'commandline' || stopAfter === 'run';
  const chain = await parseChain(readsCommandLine ? argv : [], registry);
  settings.add(readsCommandLine ? chain.settings : earlyGlobals);
  const { dryRun, json } = applyGlobals(invocation, settings, root).values;
  const { help, helpCommands, version } = startupOptions(chain);
  if (version) transcript.result('version', PKGSETUP_VERSION, [PKGSETUP_VERSION]);
  else if (help || helpCommands) await showHelp(invocation, chain, registry);
  if (version || help || helpCommands) return { chain: [] };
  if (chain.steps.size === 0 && stopAfter === 'run') {
    const hint = "Try 'pkgsetup build'. 'pkgsetup --help' shows the usage, and --help-commands the commands.";
    throw new PkgsetupError('usage', 'no command given', { hint });
  }

  const session = new Session({
    root,
    configuration,
    commands: registry,
    host: new Host({ cwd: root, env, dryRun, reserveStdout: json }, transcript),
    report: transcript,
    artifacts: transcript.record.artifacts,
    dryRun,
    onResult: (name, result, lines) => transcript.result(name, result, lines),
  });
  const outcome: Outcome = { chain: [] };
  for (const [name, operands] of chain.steps) session.operands.set(name, operands);
  // A fault in the last command's options should not wait for the first command's work.
  for (const [name, operands] of chain.steps) {
    const { options = {} } = await session.prepare(name);
    outcome.chain.push({ name, operands, options: session.optionsOf([name], options).values });
  }
  if (stopAfter !== 'run') return { ...outcome, project: await session.loadProject() };
  for (const name of chain.steps.keys()) await session.runCommand(name);
  if (dryRun) transcript.note('dry run: nothing was changed');
  return { ...outcome, project: session.loadedProject };
}
