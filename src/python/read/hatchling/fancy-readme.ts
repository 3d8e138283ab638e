import { readNamedFiles } from '../../../config/config-description.js';
import { flag } from '../../../config/key-shapes.js';
import type { Layer } from '../../../config/keys.js';
import { listOf, objectOf, text } from '../../../config/shapes.js';
import type { Origin } from '../../../project/origin.js';
import { badValue } from '../../../project/origin.js';
import { pythonRegex, pythonSubstitute } from '../python-regex.js';
import type { Reading } from '../reading.js';
import { put } from '../reading.js';
import { requireKnownKeys } from '../unsupported.js';
import type { HatchConfig } from './settings.js';

const TABLE = 'metadata.hooks.fancy-pypi-readme';

interface Fragment {
  text?: string;
  path?: string;
  startAfter?: string;
  startAt?: string;
  endBefore?: string;
  pattern?: string;
}

const fragments = listOf(
  objectOf<Fragment>(
    { text, path: text, startAfter: text, startAt: text, endBefore: text, pattern: text },
    [],
  ),
);
const substitutions = listOf(
  objectOf<{ pattern: string; replacement: string; ignoreCase?: boolean }>(
    { pattern: text, replacement: text, ignoreCase: flag },
    ['pattern', 'replacement'],
  ),
);

function fragmentText(reading: Reading, fragment: Fragment, origin: Origin): string {
  const { path, startAfter, startAt, endBefore, pattern } = fragment;
  if (fragment.text !== undefined) return fragment.text;
  if (path === undefined)
    throw badValue(origin, "a fragment has neither 'text' nor 'path'", 'Give it one of them.');
  const missing = (what: string): Error =>
    badValue(origin, `${path} does not hold ${JSON.stringify(what)}`, 'Correct the fragment.');
  let content = readNamedFiles([path], origin, reading);
  const find = (mark: string): number => {
    if (content.includes(mark)) return content.indexOf(mark);
    throw missing(mark);
  };
  const start = startAfter ?? startAt;
  if (start !== undefined) content = content.slice(find(start) + (startAfter?.length ?? 0));
  if (endBefore !== undefined) content = content.slice(0, find(endBefore));
  const matched = pattern ? pythonRegex(pattern, 's').exec(content)?.[1] : content;
  if (matched === undefined) throw missing(pattern ?? '');
  return matched;
}

/** Puts the description that hatch-fancy-pypi-readme joins together into `layer`, which has the name and version. */
export function putFancyReadme(reading: Reading, config: HatchConfig, layer: Layer): void {
  requireKnownKeys(...config.locate(TABLE), ['content-type', 'fragments', 'substitutions']);
  const origin = config.origin(`${TABLE}.fragments`);
  const joined = fragments
    .read(config.get(`${TABLE}.fragments`), origin)
    .map((each) => fragmentText(reading, each, origin))
    .join('');
  const description = substitutions
    .read(config.get(`${TABLE}.substitutions`) ?? [], config.origin(`${TABLE}.substitutions`))
    .reduce(
      (result, { pattern, replacement, ignoreCase }) =>
        pythonSubstitute(result, pythonRegex(pattern, ignoreCase ? 'gi' : 'g'), replacement),
      joined,
    )
    .replaceAll('$HFPR_PACKAGE_NAME', () => String(layer.name?.value))
    .replaceAll('$HFPR_VERSION', () => String(layer.version?.value));
  const typeOrigin = config.origin(`${TABLE}.content-type`);
  put(layer, 'longDescription', description, origin);
  put(
    layer,
    'longDescriptionContentType',
    text.read(config.get(`${TABLE}.content-type`), typeOrigin),
    typeOrigin,
  );
}
