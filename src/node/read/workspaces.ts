import { relative } from 'node:path';
import { minimatch } from 'minimatch';
import { joinPath, toSlashes } from '../../files/paths.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { foldersUpFrom, readPackageJson } from './node-modules.js';

const PLAIN_FOLDER = /^\w[\w.-]*(\/[\w@][\w.-]*)*$/;

export function workspacePatterns(json: JsonObject | undefined): string[] {
  const list = isRecord(json?.workspaces) ? json.workspaces.packages : json?.workspaces;
  return Array.isArray(list) ? list.filter((pattern) => typeof pattern === 'string') : [];
}

/** Whether the folder at `path`, from the root of a workspace, is among its members. */
export function isMember(patterns: readonly string[], path: string): boolean {
  // Compiling each of a long list of plain folders, for each member, would take most of a run.
  const last = patterns.findLast((pattern) =>
    PLAIN_FOLDER.test(pattern)
      ? pattern === path
      : minimatch(path, joinPath(`./${pattern.replace(/^!+/, '').replaceAll('\\', '/')}`)),
  );
  return last !== undefined && !last.startsWith('!') && !path.split('/').includes('node_modules');
}

/** For a member of a workspace: the folders from the workspace's root down to the member's parent. */
export function foldersAboveMember(member: string): string[] {
  const above = foldersUpFrom(member).slice(1);
  const rootIndex = above.findIndex((folder) => {
    try {
      return isMember(workspacePatterns(readPackageJson(folder)), toSlashes(relative(folder, member)));
    } catch {
      // A broken package.json further up is not this project's fault, and npm passes over it too.
      return false;
    }
  });
  return above.slice(0, rootIndex + 1).reverse();
}
