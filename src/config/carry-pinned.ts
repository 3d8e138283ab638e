import type { FileSet } from '../files/file-set.js';
import { decodeText } from '../files/text.js';
import type { DescriptionKey, Project } from '../project/project.js';
import { snakeCase } from '../project/words.js';
import { findIniKey } from './config-description.js';
import { ConfigFile, normalName } from './config-file.js';
import { editIni } from './ini-edit.js';
import { escapePercent } from './ini-text.js';
import { versionTag } from './version-tags.js';

const FILE = 'setup.cfg';

/** setup.cfg with `tag` as all that egg_info adds to the version. */
export function withVersionTag(source: string, tag: string): string {
  const set = (text: string, key: string, value: string | undefined): string =>
    editIni(text, FILE, {
      section: 'egg_info',
      key,
      matches: (name) => normalName(name) === key,
      text: value,
    });
  return set(set(set(source, 'tag_build', escapePercent(tag)), 'tag_date', '0'), 'no_date', undefined);
}

function withValue(source: string, key: DescriptionKey, text: string): string {
  const matches = (name: string): boolean => findIniKey(name) === key;
  const rest = editIni(source, FILE, { section: 'options', key: '', matches, text: undefined });
  return editIni(rest, FILE, {
    section: 'metadata',
    key: snakeCase(key),
    matches,
    text: escapePercent(text),
  });
}

/** Writes into an sdist's setup.cfg what pkgsetup needs to make the same distribution from it again. */
export function carryPinned(project: Project, files: FileSet): void {
  const bytes = files.get(FILE)?.content.bytes();
  const source = bytes ? decodeText(bytes, FILE) : '';
  const saved = new ConfigFile(source, FILE, 'project').entries('egg_info').map(({ key, text, origin }) => ({
    section: 'egg_info',
    name: key,
    value: text,
    isIniText: true,
    origin,
  }));
  const tag = project.versionTag ?? '';
  // With another day for today, a date that is still to be added never passes for the one that was.
  let text = versionTag(saved, { SOURCE_DATE_EPOCH: '1' }) === tag ? source : withVersionTag(source, tag);
  // A project of setuptools has its values pinned where setuptools too finds them.
  for (const [key, value] of Object.entries(project.setuptools ? {} : (project.pinned ?? {})))
    text = withValue(text, key as DescriptionKey, value);
  if (text !== source) files.addData(FILE, text);
}
