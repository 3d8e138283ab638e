import type { DescriptionKey } from '../../project/project.js';
import { isRecord, type Json, type JsonObject, type Project } from '../../project/project.js';
import { semverOf } from './validate.js';

export function formatPackageJson(json: JsonObject): string {
  return `${JSON.stringify(json, null, 2)}\n`;
}

/** `bin` as a map; a single path is the command named after the package. */
export function binMap(name: string, bin: unknown): Record<string, string> {
  if (typeof bin === 'string') return { [name.replace(/^@.*\//, '')]: bin };
  const pairs = Object.entries(isRecord(bin) ? bin : {});
  return Object.fromEntries(pairs.filter((pair): pair is [string, string] => typeof pair[1] === 'string'));
}

/** The project's package.json, with whatever a stronger source says in its place. */
export function describedPackageJson(project: Project): JsonObject {
  const json: JsonObject = {
    name: project.name,
    version: project.version,
    ...structuredClone(project.packageJson),
  };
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
  json.version = semverOf(project.version) ?? project.version;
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
