import type { TomlFile } from '../../../config/toml-file.js';
import { FileSet } from '../../../files/file-set.js';
import { joinPath, leadsOutside } from '../../../files/paths.js';
import { renderTemplate } from '../../../files/templates.js';
import type { Project } from '../../../project/project.js';
import { requiredString, stringAt } from '../native/project-layer.js';
import type { Reading } from '../reading.js';
import { requireKnownKeys, Unsupported } from '../unsupported.js';
import type { TargetSettings } from './settings.js';
import { matchVersion } from './version.js';

const USUAL_TEMPLATE = 'python/hatch-version.py.txt';

/** A hook that writes one file, whose text depends only on the version. */
interface VersionHook {
  path: string;
  render(version: string): string;
}

async function readHook(reading: Reading, name: string, toml: TomlFile, key: string): Promise<VersionHook> {
  if (name !== 'vcs' && name !== 'version') throw new Unsupported(`the build has the hook '${name}'`);
  const pathKey = name === 'vcs' ? 'version-file' : 'path';
  requireKnownKeys(toml, key, [
    'enable-by-default',
    pathKey,
    'template',
    ...(name === 'vcs' ? [] : ['pattern']),
  ]);
  const path = joinPath(requiredString(toml, `${key}.${pathKey}`));
  if (leadsOutside(path)) throw new Unsupported(`the hook '${name}' writes outside the project`);
  if (toml.get(`${key}.pattern`)) {
    const { content, start, end } = matchVersion(reading, toml, key);
    return { path, render: (version) => content.slice(0, start) + version + content.slice(end) };
  }
  const template =
    stringAt(toml, `${key}.template`) || (name === 'vcs' ? undefined : renderTemplate(USUAL_TEMPLATE, {}));
  const { renderVersionFile } = await import('../scm/version-file.js');
  const render = (version: string): string => renderVersionFile(path, template, version);
  // A template that can't be filled is a reason to hand over, which must be known now.
  render('0');
  return { path, render };
}

/** The files that the build hooks of a target write. The same version gives the same contents. */
export async function readBuildHooks(
  reading: Reading,
  { config, table }: TargetSettings,
): Promise<(project: Project) => FileSet> {
  const tables = new Map(
    ['build.hooks', `${table}.hooks`].flatMap((path) =>
      config.keysOf(path).map((name) => [name, `${path}.${name}`] as const),
    ),
  );
  const hooks: VersionHook[] = [];
  for (const [name, path] of tables) {
    if (name.includes('.')) throw new Unsupported(`the build has the hook '${name}'`);
    if (config.get(`${path}.enable-by-default`) !== false)
      hooks.push(await readHook(reading, name, ...config.locate(path)));
  }
  const made = new Map<string, FileSet>();
  return ({ version }) => {
    const files =
      made.get(version) ??
      hooks.reduce((all, { path, render }) => all.addData(path, render(version)), new FileSet());
    made.set(version, files);
    return files;
  };
}
