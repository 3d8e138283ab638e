import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { joinPath } from '../../files/paths.js';
import { runnableScript } from '../../files/plain-text.js';
import { scanText } from '../../files/text.js';
import { checkCommandName } from '../../project/command-names.js';
import { badValue } from '../../project/origin.js';
import { Problems } from '../../project/problems.js';
import { isRecord, type Json, type JsonObject, type Project } from '../../project/project.js';
import { binMap } from '../read/package-json.js';
import {
  addonPaths,
  compiledName,
  declarationName,
  IMPLIED_ENDINGS,
  isDeclaration,
  isTypeScript,
  twinName,
} from '../typescript/compiled-names.js';
import type { ModuleType } from '../typescript/linker.js';
import type { SourceIndex } from '../typescript/source-index.js';
import { addLaunchers } from './launchers.js';
import { kindBySuffix, promisesBothKinds } from './module-kinds.js';
import { builtCommands, resolveOtherFields } from './other-fields.js';
import type { Layout } from './own-build.js';
import { MODULE_FIELDS } from './references.js';

export interface EntryScope {
  project: Project;
  /** The package so far. */
  files: FileSet;
  /** Files that hooks have added. */
  generated: FileSet;
  index: SourceIndex;
  layout: Layout;
  moduleType: ModuleType;
  warn(text: string): void;
}

type EntryKey = 'main' | 'bin' | 'exports' | 'imports';

const CONDITION_TYPES: Record<string, ModuleType> = {
  import: 'module',
  module: 'module',
  require: 'commonjs',
};

function makeRunnable(files: FileSet, path: string): void {
  const found = files.get(path);
  if (!found) return;
  const entry = runnableScript(found);
  const bytes = /\.[cm]?js$/.test(path) ? entry.content.bytes() : undefined;
  const lacksShebang = bytes && !bytes.subarray(0, 2).includes('#!');
  const content = lacksShebang
    ? Content.of(`#!/usr/bin/env node\n${scanText(entry.content)}`)
    : entry.content;
  files.add({ path, content, mode: EXECUTABLE_MODE });
}

/** Points the fields of package.json that name files at the built files. */
export class Entries {
  readonly problems = new Problems();

  constructor(private readonly scope: EntryScope) {}

  /** The built file for a path. Its suffix, or else `wanted`, chooses between the two of a dual package. */
  find(target: string, wanted?: ModuleType): string | undefined {
    const { project, files, generated, index } = this.scope;
    const type = kindBySuffix(target) ?? wanted;
    const added = IMPLIED_ENDINGS.map((ending) => joinPath(`./${target}${ending}`)).find(
      (path) => generated.has(path) || addonPaths(project).includes(path),
    );
    const path = joinPath(`./${target}`);
    const isPattern = target.includes('*');
    const match = isPattern ? index.namedByPattern(target) : undefined;
    const source = isPattern ? match?.example : index.named(target);
    if (added || source === undefined) return added ?? (files.has(path) ? path : undefined);
    if (isDeclaration(source) && !isDeclaration(target) && !isPattern) return undefined;
    if (match?.pattern.endsWith('*')) return match.pattern;
    const twin = type && type !== this.scope.moduleType && twinName(source, this.scope.moduleType);
    const builtName = (name: string): string => {
      const code = (twin && files.has(twin) && twinName(name, this.scope.moduleType)) || compiledName(name);
      return isDeclaration(target) && !isDeclaration(code) ? declarationName(code) : code;
    };
    const isThere = files.has(builtName(source)) || source === 'package.json';
    return isThere ? builtName(match?.pattern ?? source) : undefined;
  }

  /** The same for an entry of the package, which the project's own build may bundle under another name. */
  findEntry(target: string, type?: ModuleType): string | undefined {
    const { layout } = this.scope;
    const path = joinPath(target);
    const entry = Object.hasOwn(layout.bundles, path) ? layout.bundles[path] : undefined;
    const standIn = entry && (isDeclaration(target) ? declarationName(entry) : entry);
    return standIn ? this.find(standIn, kindBySuffix(target) ?? type) : this.find(target, type);
  }

  required(key: EntryKey, target: string, type?: ModuleType): string {
    const found = this.findEntry(target, type);
    if (found) return found;
    const { project, warn } = this.scope;
    const origin =
      key === 'imports' ? { source: 'manifest' as const, file: 'package.json', key } : project.origins[key];
    const hint = 'Correct the path, or list it under modules or packages.';
    const error = badValue(origin, `'${target}' is not in the package`, hint);
    if (origin?.source === 'manifest') warn(`${error.message}. ${hint}`);
    else this.problems.addFault(error);
    return joinPath(target);
  }

  /** `exports` or `imports`. Declarations that could not be made are left out. */
  map(key: EntryKey, value: Json, type?: ModuleType): Json | undefined {
    if (Array.isArray(value)) return value.map((item) => this.map(key, item, type) ?? null);
    if (isRecord(value)) {
      const pairs = Object.entries(value).flatMap(([name, item]) => {
        // Beside one of the two conditions, `default` serves the other.
        const other = 'import' in value ? 'commonjs' : 'require' in value ? 'module' : type;
        const mapped = this.map(key, item, CONDITION_TYPES[name] ?? (name === 'default' ? other : type));
        return mapped === undefined ? [] : [[name, mapped]];
      });
      return pairs.length > 0 || Object.keys(value).length === 0 ? Object.fromEntries(pairs) : undefined;
    }
    const isPackageName = key === 'imports' && !String(value).startsWith('./');
    if (typeof value !== 'string' || isPackageName) return value;
    if (value.endsWith('/')) {
      const folder = this.scope.index.placeInPackage(joinPath(value));
      return folder === undefined ? value : `./${folder}${folder && '/'}`;
    }
    const found = isDeclaration(value) ? this.findEntry(value, type) : this.required(key, value, type);
    return found && `./${found}`;
  }
}

/** Points the entry fields of `json` at the built files, and adds a launcher for each entry point. */
export function resolveEntries(json: JsonObject, scope: EntryScope): void {
  const { project, files, index, layout, warn } = scope;
  const entries = new Entries(scope);
  const set = (field: string, value: Json | undefined): void => {
    if (value === undefined) delete json[field];
    else json[field] = value;
  };
  const setPath = (field: string, found: string | undefined): void => {
    if (typeof json[field] !== 'string' || joinPath(json[field]) !== found) set(field, found);
  };

  const [only, ...others] = [...(project.modules ?? []), ...(project.packages ?? [])];
  const commands = builtCommands(json, index, layout.generated);
  // In a package of ES modules, a `main` that ends in .js is one of them.
  const mainType = /\.js$/.test(project.main ?? '') && !promisesBothKinds(json) ? undefined : 'commonjs';
  if (project.main) setPath('main', entries.required('main', project.main, mainType));
  else if (!files.has('index.js') && !json.exports) {
    const namesake = only && others.length === 0 ? only : project.name.replace(/^@.*\//, '');
    set('main', entries.find('index') ?? entries.find(namesake));
  }
  for (const key of ['exports', 'imports'] as const) if (json[key]) set(key, entries.map(key, json[key]));
  // A tool that meets one of these with no file behind it fails, and without it falls back on `main`.
  for (const field of ['types', 'typings', 'browser', ...MODULE_FIELDS]) {
    const target = json[field];
    const type = MODULE_FIELDS.includes(field) ? 'module' : undefined;
    // `types` may leave out the suffix.
    const path =
      /^typ/.test(field) && !/\.[cm]?[jt]sx?$/.test(String(target)) ? index.named(String(target)) : undefined;
    if (typeof target === 'string')
      setPath(
        field,
        entries.findEntry(path && isTypeScript(path) ? declarationName(path) : (path ?? target), type),
      );
  }
  const find = (path: string, type?: ModuleType): string | undefined => entries.find(path, type);
  resolveOtherFields(json, { files, index, generated: layout.generated, find, warn });

  const bin: Record<string, string> = {};
  for (const [name, target] of Object.entries({
    ...(!project.bin && commands),
    ...binMap(project.name, json.bin),
  })) {
    bin[name] = entries.required('bin', target);
    entries.problems.attempt('invalid', () => checkCommandName(name, project.origins.bin));
    makeRunnable(files, bin[name]);
  }
  Object.assign(
    bin,
    addLaunchers(project, files, entries.problems, (module) => entries.find(module)),
  );
  set('bin', Object.keys(bin).length > 0 ? bin : undefined);
  entries.problems.throwIfAny(project);
}
