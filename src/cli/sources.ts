import { type ConfigRequest, Configuration } from '../config/configuration.js';
import { type OptionSetting, Settings } from '../config/settings.js';
import { GLOBAL_OPTIONS } from '../engine/global-options.js';
import { checkSection, type OptionSpecs, type ResolvedOptions, resolveOptions } from '../engine/options.js';
import { Registry } from '../engine/registry.js';
import { LANGUAGES } from '../engine/runtimes.js';
import { homeOf } from '../files/home.js';

export interface Sources {
  configuration: Configuration;
  commands: Registry;
}

/** Resolves a section that has no path options, from settings that belong to no configuration yet. */
export function resolveLoose<Specs extends OptionSpecs>(
  given: readonly OptionSetting[],
  section: string,
  specs: Specs,
): ResolvedOptions<Specs> {
  const settings = new Settings();
  settings.add(given);
  return resolveOptions(settings, [section], specs, { root: '', home: '' });
}

/** Reads a project's script and config files, and gathers its commands. `typed` is what the command line has set so far. */
export async function readSources(
  request: Omit<ConfigRequest, 'home' | 'languages'>,
  typed: readonly OptionSetting[],
): Promise<Sources> {
  const { root, env, library } = request;
  const home = homeOf(env);
  const configuration = await Configuration.read({ ...request, home, languages: LANGUAGES });
  const { settings, script } = configuration;
  const commands = new Registry();
  checkSection(settings, 'global', GLOBAL_OPTIONS);
  const { values, origins } = resolveLoose([...settings.of('global'), ...typed], 'global', GLOBAL_OPTIONS);
  for (const specifier of values.commandPackages) {
    const { addCommandPackage } = await import('../engine/command-packages.js');
    await addCommandPackage(commands, specifier, origins.commandPackages, { root, library });
  }
  if (script) {
    commands.add(script.commands, script.explain);
    commands.addHooks(script.hooks, script.explain);
  }
  settings.nameSections((word) => commands.resolve(word), commands.names);
  return { configuration, commands };
}
