import { resolve } from 'node:path';
import { readAliases } from '../config/aliases.js';
import { Registry } from '../engine/registry.js';
import { statOf } from '../files/source-tree.js';
import { Host } from '../host/host.js';
import { EndOfPlan } from '../host/offline.js';
import { PkgsetupError } from '../project/errors.js';
import { type Chain, parseChain, skimChain } from './chain.js';
import {
  applyGlobals,
  type Invocation,
  noCommandError,
  type Outcome,
  openSession,
  runChain,
  startupOptions,
} from './invocation.js';
import { readSources } from './sources.js';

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

function isForMembers(chain: Chain): boolean {
  const { workspaces, workspace } = startupOptions(chain);
  return workspaces || workspace.length > 0;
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
  // What this folder's setup.config sets is not for the other members.
  const untouched = isForMembers(early) ? { ...env } : undefined;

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
  const onMembers = async (line: Chain): Promise<Outcome> =>
    (await import('./workspace/run.js')).runWorkspace(
      invocation,
      root,
      sources,
      line,
      untouched ?? { ...env },
    );
  const chain = await parseChain(
    readsCommandLine ? argv : [],
    sources.commands,
    readAliases(sources.configuration.settings),
  ).catch((error: unknown) => {
    // The line may hold a command or an alias that only the members, or the workspace's root, know.
    if (!isForMembers(early)) throw error;
  });
  if (!chain) return startup.help ? showHelp(invocation, early, sources.commands) : onMembers(early);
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
  if (isForMembers(chain)) return onMembers(chain);
  if (chain.steps.size === 0 && stopAfter === 'run') throw noCommandError();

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
