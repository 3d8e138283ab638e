import { basename, dirname, join, relative } from 'node:path';
import { statOf } from '../../../files/listings.js';
import { toSlashes } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import type { Rule } from '../../../files/selection.js';
import { readCommentedText } from '../../../files/text.js';
import { describePlace } from '../../../project/errors.js';
import { Unsupported } from '../unsupported.js';
import { matchOf, PatternScope } from './patterns.js';

/** The nearest file of this name, at or above `folder`, within the repository whose top has `marker`. */
function findUp(folder: string, name: string, marker: string): string | undefined {
  if (statOf(join(folder, name))?.isFile()) return join(folder, name);
  return statOf(join(folder, marker)) || dirname(folder) === folder
    ? undefined
    : findUp(dirname(folder), name, marker);
}

export interface IgnoreFile {
  /** From the project folder, which it may leave. */
  path: string;
  rules: Rule[];
  /** Set if hatchling drops all its patterns. */
  warning?: string;
}

/** hatchling reads one .gitignore, the nearest, as if it stood in the project folder. It never asks git. */
export function readIgnoreFile(given: string): IgnoreFile | undefined {
  const root = realPathOf(given);
  if (findUp(root, '.hgignore', '.hg')) throw new Unsupported('the project has an .hgignore');
  const found = findUp(root, '.gitignore', '.git');
  if (!found) return undefined;
  const path = toSlashes(relative(realPathOf(given) === given ? root : given, found));
  const lines = (readCommentedText(found, path) ?? '').split('\n');
  const rules = lines.map(
    (text, index): Rule => ({ text, origin: { source: 'manifest', file: path, line: index + 1 } }),
  );
  const own = matchOf(
    PatternScope.of(rules)
      .at(toSlashes(dirname(root)))
      .verdictOn(basename(root)),
  );
  if (!own) return { path, rules };
  const warning = `${describePlace(own.origin ?? {})}: '${own.text}' matches the project's own path, so hatchling ignores nothing here, and neither does pkgsetup. Build in a folder of another name`;
  return { path, rules: [], warning };
}
