import { PkgsetupError } from '../project/errors.js';
import { didYouMean } from '../project/words.js';
import { Glob, hasWildcard } from './glob.js';
import { joinPath, leadsOutside } from './paths.js';
import type { Rule, Selection } from './selection.js';
import type { SourceTree, TreeItem } from './source-tree.js';

/** One pattern of a MANIFEST.in line, as a glob from the project root. */
export interface ManifestRule {
  include: boolean;
  glob: string;
  /** For `graft` and `prune`: the pattern of the folder. */
  folder?: string;
  /** The rule as written, and where. */
  text: string;
  file: string;
  line: number;
}

const VERBS: Record<string, { include: boolean; takes: 'patterns' | 'global' | 'recursive' | 'folder' }> = {
  include: { include: true, takes: 'patterns' },
  exclude: { include: false, takes: 'patterns' },
  'global-include': { include: true, takes: 'global' },
  'global-exclude': { include: false, takes: 'global' },
  'recursive-include': { include: true, takes: 'recursive' },
  'recursive-exclude': { include: false, takes: 'recursive' },
  graft: { include: true, takes: 'folder' },
  prune: { include: false, takes: 'folder' },
};

export const VERSION_CONTROL = new Set(['.git', '.hg', '.svn', '.bzr', '_darcs', 'CVS', 'RCS']);
const TOOL_FOLDERS = new Set(['.tox', '.nox', '.venv', 'node_modules']);

export function isInVersionControlFolder(path: string): boolean {
  return path.split('/').some((name, at, names) => at < names.length - 1 && VERSION_CONTROL.has(name));
}

function logicalLines(text: string): { words: string[]; line: number }[] {
  const lines: { words: string[]; line: number }[] = [];
  let pending = '';
  let start = 0;
  [...text.split('\n'), ''].forEach((raw, index) => {
    if (/^\s*#/.test(raw)) return;
    if (pending === '') start = index + 1;
    const content = raw
      .replace(/(?<!\\)#.*/, '')
      .replaceAll('\\#', '#')
      .trim();
    if (content.endsWith('\\')) {
      pending += content.slice(0, -1);
      return;
    }
    const whole = (pending + content).trim();
    pending = '';
    if (whole) lines.push({ words: whole.split(/\s+/), line: start });
  });
  return lines;
}

export function parseManifestTemplate(text: string, file: string, takesOneFolder = false): ManifestRule[] {
  return logicalLines(text).flatMap(({ words: [verb = '', ...operands], line }) => {
    const fail = (problem: string, hint: string): PkgsetupError =>
      new PkgsetupError('config', problem, { file, line, hint });
    const kind = Object.hasOwn(VERBS, verb) ? VERBS[verb] : undefined;
    if (!kind) throw fail(`unknown rule '${verb}'`, didYouMean(verb, Object.keys(VERBS)));
    const base = kind.takes === 'recursive' ? operands.shift() : undefined;
    if (operands.length === 0) {
      const form = { patterns: 'PATTERN', global: 'PATTERN', recursive: 'FOLDER PATTERN', folder: 'FOLDER' };
      throw fail(
        `'${verb}' lacks a ${kind.takes === 'folder' ? 'folder' : 'pattern'}`,
        `Write: ${verb} ${form[kind.takes]}`,
      );
    }
    if (takesOneFolder && kind.takes === 'folder' && operands.length > 1)
      throw fail(`'${verb}' takes one folder`, 'Give each folder a line of its own.');
    return operands.map((operand): ManifestRule => {
      const text = [verb, base, operand].filter(Boolean).join(' ');
      const rule = { include: kind.include, text, file, line };
      // As in setuptools, `**` stands for one name in `include` and `graft`, and for any depth elsewhere.
      const path = joinPath(kind.include ? operand.replace(/\*+/g, '*') : operand);
      if (kind.takes === 'patterns') return { ...rule, glob: path };
      if (kind.takes === 'folder') return { ...rule, glob: joinPath(path, '**'), folder: path };
      return { ...rule, glob: joinPath(base ?? '', '**', operand) };
    });
  });
}

/** macOS may store an accent apart from its letter, and an editor joins them. Both spell one name. */
export function ruleTest(rule: ManifestRule): (path: string) => boolean {
  const glob = new Glob(rule.glob.normalize());
  return (path) => glob.matches(path.normalize());
}

/** Of the including rules, setuptools lets only `global-include` find both spellings. */
function spellingsOf({ glob, text }: ManifestRule): string[] {
  const others = text.startsWith('global-') ? [glob.normalize('NFC'), glob.normalize('NFD')] : [];
  return [...new Set([glob, ...others])];
}

export interface ManifestOptions {
  /** Folders whose files would be dropped anyway, so no wildcard enters them. */
  skip?(folder: TreeItem): boolean;
  /** Called for each including rule that finds no file. */
  unmatched?(rule: ManifestRule): void;
  /** Only at the project's top is a virtualenv or a node_modules passed over; setuptools takes the inner ones. */
  entersInnerTools?: boolean;
}

/** Applies the rules, in order, to `files`. */
export function applyManifestRules(
  files: Selection,
  rules: readonly ManifestRule[],
  tree: SourceTree,
  options: ManifestOptions = {},
): void {
  const isToolFolder = ({ name, path }: TreeItem): boolean =>
    (!options.entersInnerTools || path === name) &&
    (TOOL_FOLDERS.has(name) || tree.isFile(`${path}/pyvenv.cfg`));
  const prunes = rules.flatMap(({ include, folder }, index) =>
    !include && folder ? [{ index, glob: new Glob(folder) }] : [],
  );
  rules.forEach((rule, index) => {
    const reason: Rule = {
      text: rule.text,
      origin: { source: 'manifest', file: rule.file, line: rule.line },
    };
    if (!rule.include) {
      const matches = ruleTest(rule);
      const isOneName = !hasWildcard(rule.glob) && /^[ -~]*$/.test(rule.glob);
      for (const path of isOneName ? [rule.glob] : files) if (matches(path)) files.exclude(path, reason);
      return;
    }
    const sweepsProject = rule.glob.startsWith('*');
    let sawPruned = false;
    const skip = (folder: TreeItem): boolean => {
      const isPruned = prunes.some((prune) => prune.index > index && prune.glob.matches(folder.path));
      sawPruned ||= isPruned;
      return isPruned || options.skip?.(folder) === true || (sweepsProject && isToolFolder(folder));
    };
    const found = leadsOutside(rule.glob)
      ? []
      : spellingsOf(rule).flatMap((glob) => tree.glob(glob, { skip }));
    if (found.length === 0 && !sawPruned) options.unmatched?.(rule);
    files.includeAll(found, reason);
  });
}
