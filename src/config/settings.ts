import { badValue, type Origin, rankOf } from '../project/origin.js';
import { didYouMean } from '../project/words.js';
import type { ConfigFile } from './config-file.js';

/** One option as a source gives it, before it is checked against its declaration. */
export interface OptionSetting {
  /** A command's name, or `global`. */
  section: string;
  name: string;
  value: unknown;
  /** The value is the raw text of an INI entry, with any quotes and trailing comment. */
  isIniText?: boolean;
  origin: Origin;
}

/** The options that a workspace's root gives for the sections that `isWanted` accepts. */
export type Defaults = (isWanted: (section: string) => boolean) => OptionSetting[];

function plainName({ name }: OptionSetting): string {
  return name.toLowerCase().replace(/[-_]/g, '').replace(/^no/, '');
}

/** The command options of all sources. */
export class Settings {
  readonly files: ConfigFile[] = [];
  private readonly given: OptionSetting[] = [];
  private commandOf: (section: string) => string | undefined = () => undefined;

  /** What the user typed on the command line, without what commands pass to one another. */
  typed: readonly OptionSetting[] = [];

  /** The commands on the command line. */
  commandLine: readonly string[] = [];
  /** Whether a setting that no declaration covers may be passed over. */
  tolerates: (section: string, setting: OptionSetting) => boolean = () => false;

  constructor(private readonly defaults?: Defaults) {}

  add(settings: readonly OptionSetting[]): void {
    this.given.push(...settings);
  }

  /** Lets a section stand under a command's alias, and rejects a script's options for a command that does not exist. */
  nameSections(commandOf: (section: string) => string | undefined, names: readonly string[]): void {
    this.commandOf = commandOf;
    const stray = this.given.find(({ section }) => section !== 'global' && !commandOf(section));
    if (stray)
      throw badValue(
        stray.origin,
        `there is no command '${stray.section}'`,
        didYouMean(stray.section, names),
      );
  }

  /** The sections that name no command. */
  otherSections(): { file: ConfigFile; name: string }[] {
    return this.files.flatMap((file) =>
      file.sectionNames.filter((name) => !this.commandOf(name)).map((name) => ({ file, name })),
    );
  }

  /** Weakest first. */
  of(section: string): OptionSetting[] {
    const isWanted = (name: string): boolean => name === section || this.commandOf(name) === section;
    const fromFiles = this.files.flatMap((file) =>
      file.sectionNames
        .filter(isWanted)
        .flatMap((name) => file.entries(name))
        .map(({ key, text, origin }) => ({ section, name: key, value: text, isIniText: true, origin })),
    );
    const all: OptionSetting[] = [...this.given.filter((setting) => isWanted(setting.section)), ...fromFiles];
    // A member's own setup.config and manifest beat the root too, though personal files beat those.
    for (const setting of this.defaults?.(isWanted) ?? []) {
      const isOwn = (other: OptionSetting): boolean =>
        ['script', 'manifest'].includes(other.origin.source) && plainName(other) === plainName(setting);
      if (!all.some(isOwn)) all.push(setting);
    }
    return all.sort((a, b) => rankOf(a.origin) - rankOf(b.origin));
  }
}
