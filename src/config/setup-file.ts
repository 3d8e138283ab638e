import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isSwigInterface, languageOf } from '../compile/languages.js';
import { statOf } from '../files/source-tree.js';
import { readText } from '../files/text.js';
import type { Environment } from '../host/process.js';
import { PkgsetupError, type Place } from '../project/errors.js';
import { Extension, type ExtensionSpec, parseMacro } from '../project/extension.js';
import { splitWords } from '../project/shell-words.js';
import type { Layer } from './keys.js';
import { extension } from './native-shapes.js';

export const SETUP_FILE = 'Setup';

type ListKey = {
  [Key in keyof ExtensionSpec]-?: ExtensionSpec[Key] extends string[] | undefined ? Key : never;
}[keyof ExtensionSpec];

/** The flags whose value is joined to them, or is the next word. */
const FLAGS: Readonly<Record<string, ListKey>> = {
  '-I': 'includeDirs',
  '-U': 'undefMacros',
  '-l': 'libraries',
  '-L': 'libraryDirs',
  '-R': 'runtimeLibraryDirs',
  '-rpath': 'runtimeLibraryDirs',
  '-Xcompiler': 'extraCompileArgs',
  '-Xlinker': 'extraLinkArgs',
};
const ASSIGNMENT = /^([A-Za-z_]\w*)\s*([:+?]?)=\s*(.*)$/s;
const REFERENCE = /\$(?:\$|\((\w+)\)|\{(\w+)\})/g;
const LONGEST_EXPANSION = 1 << 20;

/** The lines without comments, with continued ones joined, each with the number of its first. */
function logicalLines(text: string): { text: string; line: number }[] {
  const lines: { text: string; line: number }[] = [];
  let isContinued = false;
  for (const [index, raw] of text.split('\n').entries()) {
    if (isContinued && raw.trimStart().startsWith('#')) continue;
    const content = raw.replace(/(?<!\\)#.*/s, '').trim();
    const last = isContinued ? lines.at(-1) : undefined;
    isContinued = content.endsWith('\\');
    const piece = isContinued ? content.slice(0, -1) : content;
    if (last) last.text += ` ${piece}`;
    else lines.push({ text: piece, line: index + 1 });
  }
  return lines.filter((line) => line.text.trim() !== '');
}

/** As in make, a variable that the file does not set comes from the environment, or is empty. */
function expander(
  variables: ReadonlyMap<string, string>,
  env: Environment,
): (text: string, place: Place) => string {
  const values = new Map<string, string>();
  const expand = (text: string, place: Place, trail: readonly string[] = []): string =>
    text.replace(REFERENCE, (_, round?: string, curly?: string) => {
      const name = round ?? curly;
      if (name === undefined) return '$';
      const written = variables.get(name);
      if (written === undefined) return Object.hasOwn(env, name) ? (env[name] ?? '') : '';
      const value = trail.includes(name)
        ? undefined
        : (values.get(name) ?? expand(written, place, [...trail, name]));
      if (value === undefined || value.length > LONGEST_EXPANSION) {
        const problem = value === undefined ? 'refers to itself' : 'expands to more than a megabyte';
        throw new PkgsetupError('config', `the variable ${name} ${problem}`, {
          ...place,
          hint: 'Correct its value.',
        });
      }
      values.set(name, value);
      return value;
    });
  return expand;
}

function readModule([name = '', ...words]: string[], place: Place): ExtensionSpec {
  const spec = new Extension(name, []);
  const add = (key: ListKey, value: string): void => {
    spec[key] = [...(spec[key] ?? []), value];
  };
  const fault = (problem: string, hint: string): PkgsetupError =>
    new PkgsetupError('config', `module '${name}': ${problem}`, { ...place, hint });
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const flag = Object.hasOwn(FLAGS, word) ? word : word.slice(0, 2);
    const joined = word.slice(flag.length);
    const value = (): string => {
      const found = joined || words.shift();
      if (found === undefined) throw fault(`${flag} lacks its value`, 'Write the value after it.');
      return found;
    };
    const key = FLAGS[flag];
    if (key) add(key, value());
    else if (flag === '-D') spec.defineMacros = [...(spec.defineMacros ?? []), parseMacro(value())];
    else if (flag === '-C') add('extraCompileArgs', word);
    else if (flag === '-u') for (const part of ['-u', value()]) add('extraLinkArgs', part);
    else if (languageOf(word) || isSwigInterface(word)) add('sources', word);
    else if (/\.(a|o|so|sl|dylib)$/.test(word)) add('extraObjects', word);
    else
      throw fault(
        `'${word}' is not a source, a library or a known flag`,
        'Put -Xcompiler or -Xlinker before any other flag.',
      );
  }
  if (spec.sources.length === 0) throw fault('it has no source file', 'Write its sources after its name.');
  extension.read(spec, { source: 'script', ...place, key: 'module' });
  return spec;
}

/** The extensions that the text of a Setup file describes, one module a line. */
export function parseSetupFile(text: string, file: string, env: Environment): ExtensionSpec[] {
  const variables = new Map<string, string>();
  const modules: { text: string; line: number }[] = [];
  let isDisabled = false;
  for (const entry of logicalLines(text)) {
    const [, name, operator, value = ''] = ASSIGNMENT.exec(entry.text) ?? [];
    if (name === undefined) {
      if (/^\*\w+\*$/.test(entry.text)) isDisabled = entry.text === '*disabled*';
      else if (!isDisabled) modules.push(entry);
    } else if (operator === '+') variables.set(name, `${variables.get(name) ?? ''} ${value}`);
    else if (operator !== '?' || !(variables.has(name) || env[name])) variables.set(name, value);
  }
  const expand = expander(variables, env);
  return modules.flatMap(({ text: written, line }) => {
    const words = splitWords(expand(written, { file, line }), { file, line });
    return words.length > 0 ? [readModule(words, { file, line })] : [];
  });
}

export function readSetupFileAt(path: string, file: string, env: Environment): ExtensionSpec[] {
  const text = readText(path, file);
  if (text !== undefined) return parseSetupFile(text, file, env);
  throw new PkgsetupError('config', 'the Setup file does not exist', { file, hint: 'Correct the name.' });
}

/** The extensions of the Setup file in the project's root. A script or a folder of that name is not one. */
export function setupFileLayer(root: string, env: Environment): Layer {
  const path = join(root, SETUP_FILE);
  // The listing tells `Setup` from `setup` where the file system does not.
  if (!statOf(path)?.isFile() || !readdirSync(root).includes(SETUP_FILE)) return {};
  const text = readText(path, SETUP_FILE) ?? '';
  const value = text.startsWith('#!') ? [] : parseSetupFile(text, SETUP_FILE, env);
  return value.length > 0 ? { extModules: { value, origin: { source: 'script', file: SETUP_FILE } } } : {};
}
