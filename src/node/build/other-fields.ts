import type { FileSet } from '../../files/file-set.js';
import { joinPath, nameOf, parentOf } from '../../files/paths.js';
import { isRecord, type Json, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import { compiledName, isTypeScript } from '../typescript/compiled-names.js';
import type { ModuleType } from '../typescript/linker.js';
import type { SourceIndex } from '../typescript/source-index.js';
import { isWithin } from './own-build.js';
import { CDN_FIELDS, installedScripts, PATH_IN_SCRIPT } from './references.js';

/** They hold no paths of the package, or are dealt with by name. */
const SKIPPED =
  /^(name|description|keywords|repository|workspaces|publishConfig|source|main|exports|imports|bin|scripts|sideEffects|browser|react-native|typesVersions|\w*[dD]ependencies)$/;

export interface FieldScope {
  files: FileSet;
  index: SourceIndex;
  generated: readonly string[];
  find(path: string, type?: ModuleType): string | undefined;
  warn(text: string): void;
}

/** Points the fields of package.json that Node itself does not read at the built files. */
export function resolveOtherFields(
  json: JsonObject,
  { files, index, generated, find, warn }: FieldScope,
): void {
  /** A file, folder or pattern, spelled as it was. Text that names nothing which has moved stays. */
  const moved = (text: string, type?: ModuleType): string => {
    const path = joinPath(text);
    const start = path.replace(/\/?[^/]*[*{].*/, '');
    const isMoved = isWithin(generated, path) || (path.includes('/') && isTypeScript(path));
    if (!isMoved && (index.placeInPackage(start) ?? start) === start) return text;
    const folder = index.placeInPackage(start);
    const inFolder = folder === undefined ? undefined : joinPath(folder, `./${path.slice(start.length)}`);
    const isFile = /\.\w+$/.test(path) && !/\*.*\*|\{/.test(path);
    const found = isFile ? (find(path, type) ?? inFolder) : (inFolder ?? find(path, type));
    if (found === undefined) return text;
    return `${text.startsWith('./') ? './' : ''}${found || '.'}${text.endsWith('/') ? '/' : ''}`;
  };
  const movedAll = (value: Json, isDue: (text: string) => boolean): Json => {
    if (typeof value === 'string') return isDue(value) ? moved(value) : value;
    if (Array.isArray(value)) return value.map((item) => movedAll(item, isDue));
    if (!isRecord(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, movedAll(item as Json, isDue)]),
    );
  };
  const isOutput = (text: string): boolean => text.includes('/') && isWithin(generated, joinPath(text));
  const KINDS = [undefined, 'commonjs', 'module'] as const;

  for (const field of CDN_FIELDS) {
    const target = json[field];
    if (typeof target !== 'string' || !isOutput(target) || index.named(target)) continue;
    warn(
      `package.json: ${field}: '${target}' is a bundle, which pkgsetup does not make, so the field is dropped. Build it first`,
    );
    delete json[field];
  }
  for (const [field, value] of Object.entries(json)) {
    if (!SKIPPED.test(field)) json[field] = movedAll(value, field === 'man' ? () => true : isOutput);
  }
  if (isRecord(json.typesVersions)) json.typesVersions = movedAll(json.typesVersions, (text) => text !== '*');
  for (const field of ['browser', 'react-native']) {
    const map = json[field];
    if (typeof map === 'string') json[field] = moved(map);
    if (!isRecord(map)) continue;
    const pairs = Object.entries(map).flatMap(([from, to]) =>
      KINDS.map((type): [string, Json] => [
        moved(from, type),
        typeof to === 'string' ? moved(to, type) : (to as Json),
      ]),
    );
    json[field] = Object.fromEntries(
      pairs.filter(([from], at) => pairs.findIndex(([other]) => other === from) === at),
    );
  }
  if (Array.isArray(json.sideEffects)) {
    // A bundler would drop a forwarder that is not listed, and with it the file behind it.
    const isForwarded = (text: string): boolean =>
      files.paths().some((path) => isOutput(path) && path.startsWith(joinPath(text).replace(/[*{].*/, '')));
    const patterns = textsIn(json.sideEffects).flatMap((text) => [
      ...(isOutput(text) && isForwarded(text) ? [text] : []),
      ...KINDS.map((type) => moved(text, type)),
    ]);
    json.sideEffects = [...new Set(patterns)];
  }
  if (isRecord(json.scripts)) {
    const scripts = { ...json.scripts };
    for (const name of installedScripts(json))
      scripts[name] = String(scripts[name]).replace(PATH_IN_SCRIPT, (word) => moved(word));
    json.scripts = scripts;
  }
}

/** The commands of a `directories.bin` that lies in the output folder. */
export function builtCommands(
  json: JsonObject,
  index: SourceIndex,
  generated: readonly string[],
): Record<string, string> {
  const written = isRecord(json.directories) ? joinPath(textsIn(json.directories.bin)[0] ?? '') : '';
  const folder = isWithin(generated, written) ? index.placeInPackage(written) : undefined;
  const commands = [...index.sources.keys()].filter(
    (path) => isTypeScript(path) && parentOf(path) === folder,
  );
  return Object.fromEntries(commands.map((path) => [nameOf(compiledName(path)), path]));
}
