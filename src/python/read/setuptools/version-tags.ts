import { buildTime } from '../../../archive/time.js';
import { ConfigFile, normalName } from '../../../config/config-file.js';
import { editIni } from '../../../config/ini-edit.js';
import { escapePercent } from '../../../config/ini-text.js';
import type { OptionSetting } from '../../../config/settings.js';
import { parseBoolean, unquote, withoutComments } from '../../../config/text-values.js';
import type { Environment } from '../../../host/process.js';

/** What the options of egg_info add to the version, in every command. `settings` are weakest first. */
export function versionTag(settings: readonly OptionSetting[], env: Environment): string {
  let build = '';
  let isDated = false;
  for (const { name, value, isIniText, origin } of settings) {
    const text = isIniText ? unquote(withoutComments(String(value))) : String(value);
    const key = normalName(name).replaceAll('_', '');
    if (key === 'tagbuild') build = text;
    else if (key === 'tagdate') isDated = text !== '' && parseBoolean(text, origin);
    else if (key === 'nodate' && text !== '' && parseBoolean(text, origin)) isDated = false;
  }
  if (!isDated) return build;
  const day = buildTime(env);
  return build + day.toISOString().slice(0, 10).replaceAll('-', '');
}

/** The text of a setup.cfg with `tag` as all that egg_info adds to the version. */
export function withVersionTag(source: string, tag: string): string {
  const set = (text: string, key: string, value: string | undefined): string =>
    editIni(text, 'setup.cfg', {
      section: 'egg_info',
      key,
      matches: (name) => normalName(name) === key,
      text: value,
    });
  return set(set(set(source, 'tag_build', escapePercent(tag)), 'tag_date', '0'), 'no_date', undefined);
}

/** The text of an sdist's setup.cfg, changed only if it would not give `tag` again. */
export function withFrozenTag(source: string, tag: string): string {
  const saved = new ConfigFile(source, 'setup.cfg', 'project')
    .entries('egg_info')
    .map(({ key, text, origin }) => ({
      section: 'egg_info',
      name: key,
      value: text,
      isIniText: true,
      origin,
    }));
  // With another day for today, a date that is still to be added never passes for the one that was.
  return versionTag(saved, { SOURCE_DATE_EPOCH: '1' }) === tag ? source : withVersionTag(source, tag);
}
