import type { FileSet } from '../../files/file-set.js';
import { escapeGlob } from '../../files/glob.js';
import { below, joinPath, nameOf } from '../../files/paths.js';
import type { SourceTree } from '../../files/source-tree.js';
import { contentText, parseJson } from '../../files/text.js';
import type { DescriptionKey } from '../../project/project.js';
import { isRecord, type Json, type JsonObject, type Project } from '../../project/project.js';
import { semverOf } from './validate.js';

export function formatPackageJson(json: JsonObject): string {
  return `${JSON.stringify(json, null, 2)}\n`;
}

export function packageJsonIn(lib: FileSet): JsonObject {
  const text = contentText(lib.get('package.json')?.content, 'package.json');
  return text === undefined ? {} : (parseJson(text, 'package.json') as JsonObject);
}

/** Every string in a field, however deep. */
export function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value ? Object.values(value).flatMap(textsIn) : [];
}

/** `bin` as a map; a single path is the command named after the package, and a list names its own. */
export function binMap(name: string, bin: unknown): Record<string, string> {
  if (typeof bin === 'string') return bin ? { [name.replace(/^@.*\//, '')]: bin } : {};
  if (Array.isArray(bin)) return Object.fromEntries(textsIn(bin).map((path) => [nameOf(path), path]));
  const pairs = Object.entries(isRecord(bin) ? bin : {});
  return Object.fromEntries(pairs.filter((pair): pair is [string, string] => typeof pair[1] === 'string'));
}

/** A path of package.json as npm reads it: never outside the package. */
function insidePackage(path: string): string {
  return joinPath('/', path.replaceAll('\\', '/')).slice(1);
}

/** The commands that npm links: those of `bin`, else the files in `directories.bin`. */
export function commandsOf(json: JsonObject, files: SourceTree | FileSet): Record<string, string> {
  const folder = isRecord(json.directories) ? json.directories.bin : undefined;
  const filesIn = (path: string): string[] =>
    'glob' in files
      ? files.glob(joinPath(escapeGlob(path), '**'), { dot: false })
      : files.paths().filter((file) => /^(?!\.)(?!.*\/\.)./.test(below(path, file) ?? ''));
  const bin = json.bin || (folder && typeof folder === 'string' ? filesIn(insidePackage(folder)) : {});
  const pairs = Object.entries(binMap(String(json.name), bin)).map(([name, path]) => [
    nameOf(insidePackage(name.replaceAll(':', '/'))),
    insidePackage(path),
  ]);
  return Object.fromEntries(pairs.filter(([name, path]) => name && path));
}

/** The project's package.json, with whatever a stronger source says in its place. */
export function describedPackageJson(
  project: Project,
  written: Readonly<JsonObject> | undefined = project.packageJson,
): JsonObject {
  const json: JsonObject = written ? { ...written } : {};
  json.name ??= project.name;
  // Of package.json's own version, only a short one such as `1.0` is changed.
  const isShort = /^[^.]*\.?[^.]*$/.test(String(json.version)) && semverOf(project.version);
  if (project.origins.version?.source !== 'manifest' || isShort)
    json.version = semverOf(project.version) ?? project.version;
  const set = (field: string, keys: DescriptionKey[], value: Json | undefined): void => {
    const isOverridden = keys.some(
      (key) => project.origins[key] && project.origins[key].source !== 'manifest',
    );
    if (isOverridden && value !== undefined) json[field] = value;
  };
  const person = (name?: string, email?: string): JsonObject => ({
    ...(name && { name }),
    ...(email && { email }),
  });
  const link = (label: RegExp): string | undefined =>
    Object.entries(project.projectUrls ?? {}).find(([name]) => label.test(name))?.[1];
  for (const key of [
    'name',
    'description',
    'keywords',
    'license',
    'main',
    'exports',
    'bin',
    'dependencies',
    'engines',
  ] as const) {
    set(key, [key], project[key]);
  }
  set('homepage', ['url'], project.url);
  set('author', ['author', 'authorEmail'], person(project.author, project.authorEmail));
  set(
    'maintainers',
    ['maintainer', 'maintainerEmail'],
    [person(project.maintainer, project.maintainerEmail)],
  );
  set('repository', ['projectUrls'], link(/^(repository|source)/i));
  set('bugs', ['projectUrls'], link(/issue|bug|tracker/i));
  return json;
}
