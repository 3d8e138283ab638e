import { join } from 'node:path';
import { statOf } from '../files/source-tree.js';
import { lineAt, lineOfString, parseJson, readText } from '../files/text.js';
import { asPkgsetupError, PkgsetupError } from '../project/errors.js';
import { badValue, type Origin, type Sourced } from '../project/origin.js';
import { isRecord } from '../project/project.js';
import { didYouMean } from '../project/words.js';
import type { MemberPattern } from '../repo/member-patterns.js';
import { normalName } from './config-file.js';
import { list } from './key-shapes.js';
import { findKey, KEY_NAMES, KEYS, type Layer } from './keys.js';
import { type Library, loadModule } from './module-loader.js';
import type { OptionSetting } from './settings.js';
import { wrongType } from './shapes.js';

export const SCRIPT_NAMES = ['ts', 'mts', 'js', 'mjs', 'cjs', 'json'].map(
  (suffix) => `setup.config.${suffix}`,
);
const BEHAVIOUR_KEYS = ['options', 'commands', 'cmdclass', 'hooks'];

/** What a setup.config says. Its commands and hooks are checked by the engine, which runs them. */
export interface Script {
  layer: Layer;
  options: OptionSetting[];
  commands: Record<string, Sourced>;
  hooks: Record<string, Sourced>;
  /** The members, if the project is the root of a workspace. */
  workspaces?: MemberPattern[];
  files: string[];
  explain(error: unknown): PkgsetupError;
}

/** The origin of the key at `path`. Its line is found in the text, so a computed key has none. */
export function locateKey(base: Origin, text: string, path: readonly string[]): Origin {
  let offset = 0;
  for (const name of path) {
    const escaped = name.replace(/[^\w]/g, '\\$&');
    const pattern = new RegExp(`(?<=^|[\\s{,])["']?${escaped}["']?\\s*[:(,}]`, 'g');
    pattern.lastIndex = offset;
    offset = pattern.exec(text)?.index ?? -1;
    if (offset < 0) break;
  }
  return { ...base, line: offset < 0 ? undefined : lineAt(text, offset), key: path.join('.') };
}

/** Checks the object that a script exports, or that a program passes to `setup`. */
export function readScript(value: unknown, file: string, text = ''): Script {
  const at = (...path: string[]): Origin => locateKey({ source: 'script', file }, text, path);
  const entriesOf = (object: unknown, ...path: string[]): [string, unknown][] => {
    if (!isRecord(object)) throw wrongType(at(...path), 'an object', object);
    return Object.entries(object).filter(([, element]) => element !== undefined && element !== null);
  };
  if (!isRecord(value)) {
    const hint = "Export the description: export default { name: '...', version: '...' }";
    throw new PkgsetupError('config', 'it gives no description of the project', { file, hint });
  }
  const script: Script = {
    layer: {},
    options: [],
    commands: {},
    hooks: {},
    files: [],
    explain: asPkgsetupError,
  };
  for (const [written, element] of entriesOf(value)) {
    const key = findKey(written);
    if (key) {
      const twin = script.layer[key]?.origin.key;
      if (twin) throw badValue(at(written), `it is the same key as '${twin}'`, 'Remove one of the two.');
      script.layer[key] = { value: KEYS[key].shape.read(element, at(written)), origin: at(written) };
    } else if (written === 'options') {
      for (const [command, options] of entriesOf(element, written)) {
        for (const [name, setting] of entriesOf(options, written, command)) {
          script.options.push({
            section: normalName(command),
            name,
            value: setting,
            origin: at(written, command, name),
          });
        }
      }
    } else if (written === 'workspaces') {
      const origin = at(written);
      script.workspaces = list.read(element, origin).map((pattern) => ({
        text: pattern,
        place: () => ({ ...origin, line: lineOfString(text, pattern, origin.line) }),
      }));
    } else if (BEHAVIOUR_KEYS.includes(written)) {
      const table = written === 'hooks' ? script.hooks : script.commands;
      for (const [name, code] of entriesOf(element, written)) {
        table[normalName(name)] = { value: code, origin: at(written, name) };
      }
    } else if (written !== '$schema') {
      const origin = { ...at(written), key: undefined };
      throw badValue(
        origin,
        `unknown key '${written}'`,
        didYouMean(written, [...KEY_NAMES, ...BEHAVIOUR_KEYS, 'workspaces']),
      );
    }
  }
  return script;
}

export function findScript(root: string): string | undefined {
  const [file, other] = SCRIPT_NAMES.filter((name) => statOf(join(root, name))?.isFile());
  if (!other) return file;
  throw new PkgsetupError('config', `the project has both ${file} and ${other}`, {
    hint: 'Keep one of them.',
  });
}

/** A CommonJS module compiled from `export default` wraps its value once more. */
export function defaultExport(exports: Record<string, unknown>): unknown {
  const value = exports.default;
  return isRecord(value) && 'default' in value ? value.default : value;
}

export async function loadScript(root: string, file: string, library: Library): Promise<Script> {
  if (file.endsWith('.json')) {
    const text = readText(join(root, file), file) ?? '';
    return { ...readScript(parseJson(text, file), file, text), files: [file] };
  }
  const { exports, files, text, explain } = await loadModule(root, join(root, file), library);
  let value = defaultExport(exports);
  try {
    value = await (typeof value === 'function' ? value() : value);
  } catch (error) {
    throw explain(error);
  }
  return { ...readScript(value, file, text), files, explain };
}
