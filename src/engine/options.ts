import { resolve } from 'node:path';
import type { OptionSetting, Settings } from '../config/settings.js';
import { wrongType } from '../config/shapes.js';
import { parseBoolean, splitItems, unquote, withoutComments } from '../config/text-values.js';
import { expandHome } from '../files/home.js';
import { badValue, DEFAULT_ORIGIN, type Origin, rankOf, type Sourced } from '../project/origin.js';
import { camelCase, didYouMean, isSlipFor, kebabCase, snakeCase } from '../project/words.js';

interface OptionTypes {
  boolean: boolean;
  string: string;
  /** Absolute once resolved: `~` expands, and a relative path starts at the project folder. */
  path: string;
  integer: number;
  list: string[];
}

/** One declaration gives an option its flag, its config key, its type, its help and its reference entry. */
export interface OptionSpec {
  type: keyof OptionTypes;
  description: string;
  /** One letter. */
  short?: string;
  default?: boolean | string | number | readonly string[];
  /** The valid values, or items of a list. */
  choices?: readonly (string | number)[];
  /** Other long names, in camelCase. */
  aliases?: readonly string[];
  /** What help calls the value. */
  valueName?: string;
  /** The value that the flag stands for when none follows it. */
  implied?: string;
  /** Commands whose option of the same name applies too, unless a source as strong sets this one. */
  inherit?: readonly string[];
  /** A list whose items may hold spaces: only commas and line ends split it. */
  phrases?: boolean;
  /** Only a config file sets it, since a global flag has its name. */
  configOnly?: boolean;
  /** Never shown. */
  secret?: boolean;
}

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

export type OptionValues<Specs extends OptionSpecs> = {
  [Key in keyof Specs]:
    | OptionTypes[Specs[Key]['type']]
    | (Specs[Key] extends { default: unknown } | { type: 'boolean' | 'list' } ? never : undefined);
};

export interface ResolvedOptions<Specs extends OptionSpecs = OptionSpecs> {
  values: OptionValues<Specs>;
  origins: Record<keyof Specs, Origin>;
}

/** What a path option is resolved against. */
export interface Places {
  root: string;
  home: string;
}

/** The declared option that `written` names; `no_prune` names `prune`, negated. */
export function findOption(
  specs: OptionSpecs,
  written: string,
): { key: string; negated: boolean } | undefined {
  const lookUp = (name: string): string | undefined =>
    Object.keys(specs).find((key) =>
      [key, ...(specs[key]?.aliases ?? [])].some((known) => known.toLowerCase() === name),
    );
  const name = camelCase(written.toLowerCase()).toLowerCase();
  const key = lookUp(name);
  if (key) return { key, negated: false };
  const positive = name.startsWith('no') ? lookUp(name.slice(2)) : undefined;
  return positive && specs[positive]?.type === 'boolean' ? { key: positive, negated: true } : undefined;
}

function readText(spec: OptionSpec, text: string, origin: Origin): unknown {
  if (spec.type === 'boolean') return parseBoolean(text, origin);
  if (spec.type !== 'integer') return text;
  if (/^\d+$/.test(text.trim())) return Number(text);
  throw badValue(origin, `'${text}' is not a whole number`, 'Write it in digits.');
}

/** The value of a setting in its declared type. Empty text takes back what a weaker source set. */
export function readSetting(spec: OptionSpec, { value, isIniText, origin }: OptionSetting): unknown {
  const given = isIniText ? withoutComments(String(value)) : value;
  let result: unknown;
  if (given === '') return undefined;
  if (spec.type === 'list') {
    if (typeof given === 'string') result = splitItems(given, !spec.phrases);
    else if (Array.isArray(given) && given.every((item) => typeof item === 'string')) result = given;
    else throw wrongType(origin, 'a list of strings', given);
  } else if (typeof given === 'string' || typeof given === 'number') {
    result = readText(spec, isIniText ? unquote(String(given)) : String(given), origin);
  } else if (typeof given === 'boolean' && (spec.type === 'boolean' || spec.implied)) {
    result = spec.type === 'boolean' ? given : given ? readText(spec, spec.implied ?? '', origin) : undefined;
  } else
    throw wrongType(
      origin,
      { boolean: 'true or false', integer: 'a whole number' }[spec.type as string] ?? 'a string',
      given,
    );
  checkChoices([result ?? []].flat(), spec.choices, origin);
  return result;
}

export function checkChoices(
  values: readonly unknown[],
  choices: OptionSpec['choices'],
  origin: Origin,
): void {
  const unknown = values.find((value) => choices && !choices.includes(value as string));
  if (unknown === undefined || !choices) return;
  const suggestion = typeof unknown === 'string' ? `${didYouMean(unknown, choices.map(String))} ` : '';
  throw badValue(origin, `unknown value '${unknown}'`, `${suggestion}The choices are ${choices.join(', ')}.`);
}

/** Rejects the settings of `section` that no declaration covers, or whose value does not fit. */
export function checkSection(settings: Settings, section: string, specs: OptionSpecs): void {
  for (const setting of settings.of(section)) {
    const { name, origin } = setting;
    const spec = specs[findOption(specs, name)?.key ?? ''];
    if (spec) {
      readSetting(spec, setting);
      continue;
    }
    if (settings.tolerates(section, setting)) continue;
    const names = Object.keys(specs).map((key) => (origin.source === 'script' ? key : snakeCase(key)));
    const hint = `${didYouMean(name, names)} 'pkgsetup ${section === 'global' ? '' : `${section} `}--help' lists them.`;
    throw badValue(
      origin,
      `${section === 'global' ? 'there is' : `'${section}' has`} no option '${name}'`,
      hint.trim(),
    );
  }
}

/** Any unknown section may be another tool's, unless it nearly names `command` and holds only its options. */
export function misspeltSections(settings: Settings, command: string, specs: OptionSpecs): string[] {
  return settings.otherSections().flatMap(({ file, name }) => {
    if (!isSlipFor(name, command)) return [];
    const keys = file.keysOf(name);
    if (keys.length === 0 || !keys.every((key) => findOption(specs, key))) return [];
    return `${file.file}:${file.lineOf(name)}: [${name}] is not read. Did you mean [${command}]?`;
  });
}

/** The effective value of each option. Of `sections`, the first wins among sources of equal strength. */
export function resolveOptions<Specs extends OptionSpecs>(
  settings: Settings,
  sections: readonly string[],
  specs: Specs,
  { root, home }: Places,
): ResolvedOptions<Specs> {
  const values: Record<string, unknown> = {};
  const origins: Record<string, Origin> = {};
  const weakestFirst = (names: readonly string[]): OptionSetting[] =>
    names.toReversed().flatMap((name) => settings.of(name));
  const own = weakestFirst(sections);
  for (const [key, spec] of Object.entries(specs)) {
    let best: Sourced = { value: undefined, origin: DEFAULT_ORIGIN };
    for (const setting of spec.inherit ? [...weakestFirst(spec.inherit), ...own] : own) {
      const found = findOption({ [key]: spec }, setting.name);
      if (!found || rankOf(setting.origin) < rankOf(best.origin)) continue;
      const value = readSetting(spec, setting);
      best = { value: found.negated && value !== undefined ? !value : value, origin: setting.origin };
    }
    const value = best.value ?? spec.default ?? { boolean: false, list: [] }[spec.type as string];
    const isPath = spec.type === 'path' && typeof value === 'string';
    values[key] = isPath ? resolve(root, expandHome(value, home)) : value;
    origins[key] = best.value === undefined ? DEFAULT_ORIGIN : best.origin;
  }
  return { values, origins } as ResolvedOptions<Specs>;
}

export function flagOf(key: string): string {
  return `--${kebabCase(key)}`;
}
