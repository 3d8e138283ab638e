import { join } from 'node:path';
import type { FileSet } from '../files/file-set.js';
import { contentText, readText } from '../files/text.js';
import type { DescriptionKey, Project } from '../project/project.js';
import { snakeCase } from '../project/words.js';
import { findIniKey } from './config-description.js';
import type { ConfigEntry } from './config-file.js';
import { editIni } from './ini-edit.js';
import { escapePercent } from './ini-text.js';
import { KEYS, type Layer } from './keys.js';
import type { Script } from './script.js';
import { text } from './shapes.js';

/** Signs that a script asks its surroundings, which an unpacked sdist will not have. */
const ASKS_SURROUNDINGS = /\benv\b|child_process|\.git\b|\bgit\b|\bDate\b/;

/** The strings that a setup.config computes, if it may have them from the environment, git or the clock. */
function computedByScript(
  root: string,
  script: Script | undefined,
  merged: Layer,
): [DescriptionKey, string][] {
  const code =
    script?.files.filter((file) => !file.endsWith('.json') && !file.includes('node_modules/')) ?? [];
  const sources = code
    .map((file) => readText(join(root, file), file) ?? '')
    .filter((source) => ASKS_SURROUNDINGS.test(source));
  if (sources.length === 0) return [];
  return (Object.keys(merged) as DescriptionKey[]).flatMap((key) => {
    const { value, origin } = merged[key] ?? {};
    if (origin?.source !== 'script' || KEYS[key].shape !== text || /\n|^file:/.test(value as string))
      return [];
    const isLiteral = sources.some((source) =>
      ['"', "'"].some((quote) => source.includes(`: ${quote}${value}${quote}`)),
    );
    return isLiteral ? [] : [[key, value as string]];
  });
}

/** What an sdist must carry to rebuild itself, since the project's files alone would not say it again. */
export function frozenValues(
  root: string,
  script: Script | undefined,
  merged: Layer,
  outside: readonly ConfigEntry[],
): NonNullable<Project['pinned']> {
  const given = outside.flatMap((entry) => {
    const key = findIniKey(entry.key);
    return key && merged[key]?.origin.source === entry.origin.source ? [[key, entry.text]] : [];
  });
  return Object.fromEntries([...computedByScript(root, script, merged), ...given]);
}

/** The text of a setup.cfg that gives `values` again. */
export function withFrozenKeys(setupCfg: string, values: Project['pinned'] = {}): string {
  return Object.entries(values).reduce((source, [key, value]) => {
    const matches = (name: string): boolean => findIniKey(name) === key;
    const rest = editIni(source, 'setup.cfg', { section: 'options', key: '', matches, text: undefined });
    return editIni(rest, 'setup.cfg', {
      section: 'metadata',
      key: snakeCase(key),
      matches,
      text: escapePercent(value),
    });
  }, setupCfg);
}

/** Lets `change` rewrite the setup.cfg among an sdist's files, which need not have one. */
export function editSetupCfg(files: FileSet, change: (text: string) => string): void {
  const source = contentText(files.get('setup.cfg')?.content, 'setup.cfg') ?? '';
  const changed = change(source);
  if (changed !== source) files.addData('setup.cfg', changed);
}
