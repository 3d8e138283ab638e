import { join, resolve } from 'node:path';
import { readJsonFile } from '../../files/data-file.js';
import { statOf } from '../../files/listings.js';
import { isRecord } from '../../project/project.js';
import type { Reference, WorkspaceSupport } from '../../repo/outline.js';
import { semverOf } from './validate.js';

/** Whether each field's need gives way in a circle. */
const FIELDS = {
  dependencies: false,
  optionalDependencies: false,
  peerDependencies: true,
  devDependencies: true,
};
const FOLDER = /^(?:file:|link:|portal:|workspace:(?=\.)|(?=\.\.?\/))(.+)/;
const ALIAS = /^(?:workspace|npm):(@?[^@]+)@/;

function referencesIn(folder: string, field: unknown, weak: boolean): Reference[] {
  return Object.entries(isRecord(field) ? field : {}).map(([name, range]) => {
    const path = FOLDER.exec(String(range))?.[1];
    return path
      ? { folder: resolve(folder, path), weak }
      : { key: ALIAS.exec(String(range))?.[1] ?? name, weak };
  });
}

function readManifest(folder: string) {
  const file = readJsonFile(join(folder, 'package.json'));
  return { file, json: isRecord(file?.data) ? file.data : {} };
}

export const nodeWorkspaces: WorkspaceSupport = {
  keyOf: (name) => name,

  async declaredAt(root, workspaces) {
    const workspace = await workspaces.at(root);
    if (!workspace) return undefined;
    const outer = await workspaces.around(root).catch(() => undefined);
    if (outer !== workspace && outer?.nests) return undefined;
    // A member whose package.json is broken is still a member, and fails as one.
    const { paths, unmatched } = workspace.expand();
    const folders = paths.map((path) => resolve(root, path));
    for (const { folder } of workspace.nests ? workspace.list().members : []) folders.push(folder);
    // pnpm publishes the root with the rest; npm and Yarn only if a pattern names it.
    if (workspace.fileName === 'pnpm-workspace.yaml' && statOf(join(root, 'package.json'))) {
      const { json } = readManifest(root);
      if (json.name && json.version && !json.private) folders.push(root);
    }
    return { file: workspace.fileName, folders, unmatched };
  },

  async shareVersion({ root, version, origins }, workspaces) {
    if (['default', 'manifest'].includes(origins.version?.source ?? 'default')) return;
    (await workspaces.around(root))?.versions.set(root, semverOf(version) ?? version);
  },

  async outline(folder, project) {
    const { file, json } = readManifest(folder);
    const [name, version] = (['name', 'version'] as const).map((key) => {
      if (project && (!file || project.origins[key]?.source !== 'default')) return project[key];
      return typeof json[key] === 'string' ? json[key] : undefined;
    });
    const lack = project && (name ? !version && 'it has no version' : 'it has no name');
    return {
      name,
      version,
      placeOfName: () => file?.placeOf(['name']) ?? {},
      unpublished: json.private ? 'private' : lack || undefined,
      references: [
        ...Object.entries(FIELDS).flatMap(([field, weak]) => referencesIn(folder, json[field], weak)),
        ...referencesIn(folder, project?.dependencies, false),
      ],
    };
  },
};
