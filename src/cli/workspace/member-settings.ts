import { isAbsolute, relative, resolve, sep } from 'node:path';
import { type Aliases, readAliases } from '../../config/aliases.js';
import type { Configuration } from '../../config/configuration.js';
import type { Defaults, OptionSetting } from '../../config/settings.js';
import { splitItems, unquote, withoutComments } from '../../config/text-values.js';
import type { CommandTable } from '../../engine/command.js';
import { flagOf } from '../../engine/options.js';
import type { Session } from '../../engine/session.js';
import { isInside } from '../../files/paths.js';
import { badValue, type Origin } from '../../project/origin.js';
import { camelCase } from '../../project/words.js';
import type { Chain } from '../chain.js';
import type { Sources } from '../sources.js';

/** The places that all members share. Any other path starts at each member's folder. */
const SHARED_PLACES = /^(distDir|outputDir|configFile|cert|clientCert|runtimeBinary|runtimeDir)$/;
const INSTALL_PLACES = /^(home|prefix|execPrefix|root|install(Base|Platbase|Dir))$/;
const INSTALL_COMMANDS = /^(install|develop|uninstall|list)/;
/** These are paths only if they look like one. */
const PROGRAMS = /^(python|signWith|swig)$/;
/** The places where one member's files would replace another's. */
const OWN_PLACES = /^(build(Base|Lib|Scripts|Temp|Clib)|manifest|record|rpmBase|bdistBase)$/;

/** The same setting for the member in `folder`, with a shared place that was written in `base` spelled from there. */
function rebased(setting: OptionSetting, base: string, folder: string): OptionSetting {
  const { section, name, value, isIniText } = setting;
  const key = camelCase(name);
  const fromMember = (path: string): string => `.${sep}${relative(folder, resolve(base, path))}`;
  const text = isIniText ? unquote(withoutComments(String(value))) : value;
  if (key === 'commandPackages') {
    const items = typeof text === 'string' ? splitItems(text, true) : [text].flat().map(String);
    const modules = items.map((item) => (item.startsWith('.') ? fromMember(item) : item));
    return { ...setting, value: modules, isIniText: false };
  }
  if (typeof text !== 'string' || isAbsolute(text) || /^([~$]|$)/.test(text)) return setting;
  const isShared =
    SHARED_PLACES.test(key) ||
    (INSTALL_COMMANDS.test(section) && INSTALL_PLACES.test(key)) ||
    (PROGRAMS.test(key) && /[\\/]/.test(text));
  return isShared ? { ...setting, value: fromMember(text), isIniText: false } : setting;
}

export function typedFor(settings: readonly OptionSetting[], start: string, folder: string): OptionSetting[] {
  return settings.map((setting) => rebased(setting, start, folder));
}

/** A `--dist-dir` anywhere on the command line serves each command that has none of its own. */
export async function spreadDistDir(
  { steps, settings }: Chain,
  commands: CommandTable,
): Promise<OptionSetting[]> {
  const typed = settings.filter(({ name }) => name === 'distDir');
  const last = typed.at(-1);
  if (!last) return [];
  const spread: OptionSetting[] = [];
  for (const section of steps.keys()) {
    const isOpen = !typed.some((setting) => setting.section === section);
    if (isOpen && (await commands.load(section)).options?.distDir) spread.push({ ...last, section });
  }
  return spread;
}

/** What the root of a workspace hands down to its members: options and aliases, and no metadata. */
export class RootSettings {
  constructor(
    private readonly root: string,
    private readonly configuration: Configuration,
  ) {}

  private inherited(origin: Origin): Origin {
    return { ...origin, source: 'workspace', file: origin.file && resolve(this.root, origin.file) };
  }

  defaultsFor(folder: string): Defaults {
    const { script, settings } = this.configuration;
    const file = settings.files.find(({ source }) => source === 'project');
    if (!file && !script) return () => [];
    return (isWanted) => {
      const written = (file?.sectionNames ?? []).filter(isWanted).flatMap((section) =>
        (file?.entries(section) ?? []).map(({ key, text, origin }) => ({
          section,
          name: key,
          value: text,
          isIniText: true,
          origin,
        })),
      );
      return [...(script?.options ?? []).filter(({ section }) => isWanted(section)), ...written].map(
        (setting) => ({
          ...rebased(setting, this.root, folder),
          origin: this.inherited(setting.origin),
        }),
      );
    };
  }

  /** A member's own command or alias keeps its meaning. */
  aliasesFor({ configuration, commands }: Sources): Aliases {
    const aliases = new Map(readAliases(configuration.settings));
    for (const [name, alias] of readAliases(this.configuration.settings)) {
      const isOwn = aliases.get(name)?.origin.source === 'project' || commands.projectNames.includes(name);
      if (!isOwn) aliases.set(name, alias);
    }
    return aliases;
  }
}

/** Refuses a place that the command line or the root would give to several members at once. */
export function refuseSharedPlaces({ configuration, root }: Session, commands: readonly string[]): void {
  for (const section of ['build', ...commands]) {
    for (const { name, value, origin } of configuration.settings.of(section)) {
      const isForAll = origin.source === 'command line' || origin.source === 'workspace';
      if (!isForAll || !OWN_PLACES.test(camelCase(name)) || typeof value !== 'string') continue;
      if (!isAbsolute(value) && !value.startsWith('~') && isInside(root, resolve(root, value))) continue;
      throw badValue(
        origin,
        `the members would overwrite one another's files in ${value}`,
        `Give ${flagOf(camelCase(name))} a relative path within the member's folder, so that each has its own.`,
      );
    }
  }
}
