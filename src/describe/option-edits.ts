import { layerFromEntries } from '../config/config-description.js';
import { normalName } from '../config/config-file.js';
import type { IniEdit } from '../config/ini-edit.js';
import { escapePercent, optionText } from '../config/ini-text.js';
import { findKey } from '../config/keys.js';
import { originsOf, valuesOf } from '../config/merge.js';
import type { OptionSetting } from '../config/settings.js';
import type { Run } from '../engine/command.js';
import { GLOBAL_OPTIONS } from '../engine/global-options.js';
import { findOption, flagOf, type OptionSpec, type OptionSpecs, readSetting } from '../engine/options.js';
import { PkgsetupError } from '../project/errors.js';
import type { Origin } from '../project/origin.js';
import { camelCase, didYouMean, snakeCase } from '../project/words.js';

const DESCRIPTION_SECTIONS = ['metadata', 'options'];

export async function specsOf(run: Run, section: string): Promise<OptionSpecs | undefined> {
  if (section === 'global') return GLOBAL_OPTIONS;
  const command = run.commands.resolve(section);
  return command === undefined ? undefined : ((await run.commands.load(command)).options ?? {});
}

/** The edit that stores a command's option, after checking it against its declaration. */
export function optionEdit(specs: OptionSpecs, setting: OptionSetting): IniEdit {
  const { section, name } = setting;
  const found = findOption(specs, name);
  if (!found) {
    const hint = didYouMean(name, Object.keys(specs).map(snakeCase));
    throw new PkgsetupError('usage', `'${section}' has no option '${name}'`, { hint });
  }
  const spec = specs[found.key] as OptionSpec;
  if (spec.secret) {
    throw new PkgsetupError('usage', `'${name}' is a credential, so it is not written to a config file`, {
      hint: 'Put it in the environment, .pypirc or .npmrc.',
    });
  }
  const value = readSetting(spec, setting);
  return {
    section,
    key: snakeCase(found.key),
    matches: (key) => findOption(specs, key)?.key === found.key,
    text: value === undefined ? '' : optionText(found.negated ? !value : value, spec.phrases),
  };
}

function schemeOf(key: string): string | undefined {
  const name = normalName(key);
  return /^install_(plat)?base$/.test(name) ? 'base' : /^(?:exec_)?(user|home|prefix)$/.exec(name)?.[1];
}

/** Two install schemes in one file are an error, so the one that `edits` choose takes the place of any other. */
export async function withoutRivalSchemes(run: Run, edits: readonly IniEdit[]): Promise<IniEdit[]> {
  const chosen = new Map<string, IniEdit>();
  for (const edit of edits) {
    const isOn = edit.text && !(edit.key === 'user' && edit.text === '0');
    if (!isOn || !schemeOf(edit.key) || !(await specsOf(run, edit.section))?.installBase) continue;
    const rival = chosen.get(edit.section);
    if (rival && schemeOf(rival.key) !== schemeOf(edit.key)) {
      const problem = `${flagOf(camelCase(rival.key))} and ${flagOf(camelCase(edit.key))} choose different install schemes`;
      throw new PkgsetupError('usage', problem, { hint: 'Keep one of them.' });
    }
    chosen.set(edit.section, edit);
  }
  const removals = [...chosen.values()].map((edit) => ({
    ...edit,
    text: undefined,
    matches: (key: string) => ![undefined, schemeOf(edit.key)].includes(schemeOf(key)),
  }));
  return [...edits, ...removals];
}

function sameKey(section: string, name: string): (key: string) => boolean {
  // The keys of [options.*] are the user's own names, whose case counts.
  if (section.startsWith('options.')) return (key) => key === name;
  const identity = (key: string): string => findKey(key) ?? findKey(normalName(key)) ?? normalName(key);
  return (key) => identity(key) === identity(name);
}

async function checkDescription(
  run: Run,
  section: string,
  key: string,
  text: string,
  origin: Origin,
): Promise<void> {
  const scope = { root: run.root, filesRead: new Set<string>() };
  if (/^\s*(attr|find|find_namespace):/.test(text) || section.startsWith('options.')) return;
  const layer = layerFromEntries([{ key, text, origin }], scope);
  const { runtime } = run.configuration;
  const blank = { name: 'name', version: '0', runtime, root: run.root, configFiles: [] };
  (await run.runtimes.get(runtime)).validate({ ...blank, ...valuesOf(layer), origins: originsOf(layer) });
}

/** The edit that sets `name` in any section of ours, or with no `value`, removes it from any section at all. */
export async function sectionEdit(
  run: Run,
  written: string,
  name: string,
  value: string | undefined,
): Promise<IniEdit> {
  const section = run.commands.resolve(written) ?? (value === undefined ? written : normalName(written));
  const specs = await specsOf(run, section);
  const origin: Origin = { source: 'command line', key: `[${section}] ${name}` };
  const plain = { section, key: name, matches: sameKey(section, name) };
  if (value === undefined) {
    const key = specs && findOption(specs, name)?.key;
    return {
      ...plain,
      text: undefined,
      ...(key && { matches: (other) => findOption(specs, other)?.key === key }),
    };
  }
  if (specs) return optionEdit(specs, { section, name, value, origin });
  if (!DESCRIPTION_SECTIONS.includes(section.split('.')[0] ?? '') || /[\][\r\n]/.test(section)) {
    const known = [...run.commands.names, 'global', ...DESCRIPTION_SECTIONS];
    const hint = section === 'aliases' ? "Use 'pkgsetup alias'." : didYouMean(section, known);
    throw new PkgsetupError('usage', `unknown command '${written}'`, { hint });
  }
  if (/[=:\r\n]|^[\s[#;]/.test(name) || /\n\s*[#;]/.test(value)) {
    throw new PkgsetupError('usage', `'${name}' can't be stored in an INI file as it is`, {
      hint: 'Set it in setup.config.',
    });
  }
  await checkDescription(run, section, name, value, origin);
  return { ...plain, text: escapePercent(value.replace(/\r\n?/g, '\n')) };
}
