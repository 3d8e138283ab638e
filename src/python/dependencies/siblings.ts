import { dirname, join, resolve } from 'node:path';
import { TomlFile } from '../../config/toml-file.js';
import { statOf } from '../../files/source-tree.js';
import { readText } from '../../files/text.js';
import { isRecord } from '../../project/project.js';
import type { Workspaces } from '../../repo/workspaces.js';
import { canonicalName } from '../metadata/names.js';
import { pythonWorkspaces } from '../read/workspace-support.js';
import { readableRequirement } from './closure.js';

/** What a project's `[tool.uv]`, and its workspace's, say about its dependencies. */
export interface UvSources {
  workspaceRoot?: string;
  /** The folders of the siblings, by canonical name. */
  folders: Map<string, string>;
  /** The names whose versions the project sets, whatever others ask for. */
  overridden: Set<string>;
}

async function pyprojectIn(folder: string): Promise<TomlFile> {
  const path = join(folder, 'pyproject.toml');
  return TomlFile.parse(readText(path) ?? '', path);
}

async function workspaceAround(
  folder: string,
  workspaces: Workspaces,
): Promise<{ root: string; folders: string[] } | undefined> {
  for (let root = folder; ; root = dirname(root)) {
    const declared = await pythonWorkspaces.declaredAt(root, workspaces);
    if (declared)
      return root === folder || declared.folders.includes(folder) ? { root, ...declared } : undefined;
    if (dirname(root) === root) return undefined;
  }
}

export async function uvSources(folder: string | undefined, workspaces: Workspaces): Promise<UvSources> {
  const sources: UvSources = { folders: new Map(), overridden: new Set() };
  if (!folder) return sources;
  const workspace = await workspaceAround(folder, workspaces);
  for (const member of workspace?.folders ?? []) {
    const name = (await pyprojectIn(member)).get('project.name');
    if (typeof name === 'string') sources.folders.set(canonicalName(name), member);
  }
  const projects = new Set([folder, workspace?.root ?? folder, ...sources.folders.values()]);
  for (const project of projects) {
    for (const [name, source] of Object.entries((await pyprojectIn(project)).table('tool.uv.sources'))) {
      const path =
        isRecord(source) && typeof source.path === 'string' ? resolve(project, source.path) : undefined;
      if (!path || !statOf(path)?.isDirectory() || sources.folders.has(canonicalName(name))) continue;
      sources.folders.set(canonicalName(name), path);
      projects.add(path);
    }
  }
  const top = await pyprojectIn(workspace?.root ?? folder);
  const listed = ['override', 'exclude'].flatMap((key) => top.get(`tool.uv.${key}-dependencies`) ?? []);
  for (const { name } of listed.map(String).flatMap(readableRequirement))
    sources.overridden.add(canonicalName(name));
  return { ...sources, workspaceRoot: workspace?.root };
}
