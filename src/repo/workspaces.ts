import { dirname, join } from 'node:path';
import { type DataFile, readJsonFile } from '../files/data-file.js';
import { statOf } from '../files/listings.js';
import { isRecord } from '../project/project.js';
import type { Workspace } from './workspace.js';

const PNPM_FILE = 'pnpm-workspace.yaml';

/** Finds the workspaces of Node's package managers. A run has one of these, so that each is read once. */
export class Workspaces {
  private readonly declared = new Map<string, Promise<Workspace | undefined>>();

  /** The workspace whose root is `folder`. pnpm's file outranks package.json. A broken file is an error. */
  at(folder: string): Promise<Workspace | undefined> {
    const workspace = this.declared.get(folder) ?? read(folder);
    this.declared.set(folder, workspace);
    return workspace;
  }

  /** The nearest workspace above `folder` that has it as a member, else the one whose root it is. */
  async around(folder: string): Promise<Workspace | undefined> {
    // pnpm never looks past its nearest file.
    if (statOf(join(folder, PNPM_FILE))) return this.at(folder);
    for (let above = folder; dirname(above) !== above; ) {
      above = dirname(above);
      const workspace = await this.at(above).catch((error: unknown) => {
        if (statOf(join(above, PNPM_FILE))) throw error;
        // A broken package.json further up is not this project's fault, and npm passes over it too.
        return undefined;
      });
      if (!workspace?.includes(folder)) continue;
      const outer = statOf(join(above, 'yarn.lock'))
        ? undefined
        : await this.around(above).catch(() => undefined);
      return outer?.nests ? outer : workspace;
    }
    return this.at(folder);
  }
}

async function read(root: string): Promise<Workspace | undefined> {
  const open = async (name: Workspace['fileName'], file: DataFile): Promise<Workspace> =>
    new (await import('./workspace.js')).Workspace(root, name, file);
  const yaml =
    statOf(join(root, PNPM_FILE)) && (await import('../files/yaml.js')).readYamlFile(join(root, PNPM_FILE));
  if (yaml) return open(PNPM_FILE, yaml);
  const json = statOf(join(root, 'package.json')) && readJsonFile(join(root, 'package.json'));
  return json && isRecord(json.data) && json.data.workspaces ? open('package.json', json) : undefined;
}
