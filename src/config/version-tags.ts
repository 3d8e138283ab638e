import { artifactTime } from '../archive/time.js';
import type { Environment } from '../host/process.js';
import { normalName } from './config-file.js';
import type { OptionSetting } from './settings.js';
import { parseBoolean, unquote, withoutComments } from './text-values.js';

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
  const day = env.SOURCE_DATE_EPOCH ? new Date(artifactTime(env) * 1000) : new Date();
  return build + day.toISOString().slice(0, 10).replaceAll('-', '');
}
