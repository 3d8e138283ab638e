import { join } from 'node:path';
import { type DataFile, readJsonFile } from '../../files/data-file.js';
import { EXECUTABLE_MODE, FILE_MODE, type FileSet } from '../../files/file-set.js';
import { joinPath } from '../../files/paths.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord, type Json, type JsonObject } from '../../project/project.js';
import type { Member, Workspace } from '../../repo/workspace.js';
import { readPackageJson } from '../read/node-modules.js';
import { textsIn } from '../read/package-json.js';
import { readYarnSettings } from './catalogs.js';
import { DEPENDENCY_FIELDS, isLaterYarn, isPnpmFrom, type PackageManager } from './manager.js';
import { applyPublishConfig, liftedFields, publishConfigOf } from './publish-config.js';
import { resolveRange, Unresolved } from './ranges.js';

export interface PackingFacts {
  /** The project's folder. */
  root: string;
  manager: PackageManager;
  workspace?: Workspace;
  /** An unpacked sdist: its package.json is the one that ships, and only the file rules are left to follow. */
  isPacked?: boolean;
}

interface RangeListener {
  onFault(error: unknown, field: string, name: string, spec: string): void;
  onMember?(member: Member, field: string, name: string): void;
}

/** What pnpm, Yarn or bun makes of one project's package.json. */
export class Packing {
  readonly root: string;
  readonly manager: PackageManager;
  readonly workspace?: Workspace;
  readonly isPacked: boolean;

  private constructor(
    facts: PackingFacts,
    readonly yarnSettings: DataFile | undefined,
  ) {
    this.root = facts.root;
    this.manager = facts.manager;
    this.workspace = facts.workspace;
    this.isPacked = facts.isPacked ?? false;
  }

  static async open(facts: PackingFacts): Promise<Packing> {
    const { root, manager, workspace } = facts;
    return new Packing(
      facts,
      isLaterYarn(manager) ? await readYarnSettings(workspace?.root ?? root, workspace) : undefined,
    );
  }

  /** The same for another member of the workspace. */
  forMember(root: string): Packing {
    return new Packing({ root, manager: this.manager, workspace: this.workspace }, this.yarnSettings);
  }

  /** Only its ranges show that the package once had a workspace. It can be built and checked, but can't ship. */
  get isAstray(): boolean {
    return this.manager.name === 'npm' && !this.workspace;
  }

  /** The folder of the lock file. */
  get top(): string {
    return this.workspace?.root ?? this.root;
  }

  /** A setting in pnpm-workspace.yaml. */
  pnpmSetting(key: string): unknown {
    const settings =
      this.workspace?.fileName === 'pnpm-workspace.yaml' ? this.workspace.file.data : undefined;
    return isRecord(settings) ? settings[key] : undefined;
  }

  /** The fields of `written` whose values come from its `publishConfig`. */
  lifted(written: JsonObject): string[] {
    return this.isPacked ? [] : liftedFields(this.manager, written);
  }

  /** For describing the project, which must load whatever its ranges are. Its scripts all stay, to be run. */
  described(written: JsonObject): JsonObject {
    const json = this.withRanges(this.applied(written), this.root, { onFault() {} });
    const directory = json.name && json.version ? undefined : this.directory(written);
    const packed = directory ? readPackageJson(join(this.root, directory)) : undefined;
    for (const key of ['name', 'version'])
      if (packed?.[key] && !json[key]) Object.assign(json, { [key]: packed[key] });
    return written.scripts ? { ...json, scripts: written.scripts } : json;
  }

  /** `written` as the manager ships it, but for the ranges. */
  applied(written: JsonObject): JsonObject {
    return this.isPacked ? written : applyPublishConfig(this.manager, written);
  }

  /** The package.json of `folder` with the ranges that ship. One that can't be resolved is an error. */
  resolved(written: JsonObject, folder: string, warn: (text: string) => void): JsonObject {
    const bundled = written.bundleDependencies ?? written.bundledDependencies;
    return this.withRanges(written, folder, {
      onFault(error, field, name, spec) {
        if (!(error instanceof Unresolved)) throw error;
        throw new PkgsetupError('workspace', `'${name}': '${spec}' can't be resolved: ${error.message}`, {
          ...readJsonFile(join(folder, 'package.json'))?.placeOf([field, name]),
          key: field,
          hint: error.hint,
        });
      },
      onMember({ packageJson }, field, name) {
        if (!packageJson.private || written.private || field !== 'dependencies') return;
        if (bundled !== true && !textsIn(bundled).includes(name))
          warn(`package.json: dependencies: '${name}' is a private member, so no registry will have it`);
      },
    });
  }

  /** The folder that is packed in place of the project's, if there is one. */
  directory(written: Readonly<JsonObject>): string | undefined {
    const { directory } = publishConfigOf(written);
    if (this.isPacked || this.manager.name !== 'pnpm' || typeof directory !== 'string') return undefined;
    return joinPath(`./${directory}`) || undefined;
  }

  /** The licence files at the workspace's root that pnpm gives to a package whose `paths` hold none. */
  rootLicenses(paths: readonly string[]): string[] {
    const { manager, workspace } = this;
    if (manager.name !== 'pnpm' || !workspace || workspace.root === this.root) return [];
    const own = manager.major >= 11 ? /(^|\/)licen[cs]e(\.[^/]+)?$/i : /licen[cs]e/i;
    if (paths.some((path) => own.test(path))) return [];
    const shared = manager.major >= 12 ? /^(licen[cs]e|copying)(\..*[^~$])?$/i : /^LICEN[CS]E(\..+)?$/;
    return workspace.listings
      .of('')
      .filter(({ name, kind }) => kind === 'file' && shared.test(name) && !paths.includes(name))
      .map(({ name }) => join(workspace.root, name));
  }

  executableFiles(json: JsonObject): string[] {
    const applies = this.manager.name === 'pnpm' || isLaterYarn(this.manager);
    return applies ? textsIn(publishConfigOf(json).executableFiles).map((path) => joinPath(`./${path}`)) : [];
  }

  /** Gives `files` the manager's modes. Those of the commands are set apart from this. */
  setModes(files: FileSet, json: JsonObject): void {
    const { manager } = this;
    if (manager.name !== 'pnpm' && !isLaterYarn(manager)) return;
    const listed = new Set(this.executableFiles(json));
    const keepsModes = this.isPacked || isPnpmFrom(11, manager);
    for (const entry of [...files.unsorted()]) {
      const mode = listed.has(entry.path) ? EXECUTABLE_MODE : keepsModes ? entry.mode : FILE_MODE;
      if (mode !== entry.mode) files.add({ ...entry, mode });
    }
  }

  private get catalogs(): DataFile | undefined {
    if (isLaterYarn(this.manager)) return this.yarnSettings;
    return (
      this.workspace?.file ??
      (this.manager.name === 'bun' ? readJsonFile(join(this.root, 'package.json')) : undefined)
    );
  }

  private withRanges(written: JsonObject, folder: string, listener: RangeListener): JsonObject {
    if (this.isPacked) return written;
    const { manager, workspace, catalogs } = this;
    const scope = { manager, workspace, catalogs, folder, isPrivate: Boolean(written.private) };
    const json = { ...written };
    for (const field of DEPENDENCY_FIELDS) {
      const resolved = (name: string, spec: Json): Json => {
        if (typeof spec !== 'string') return spec;
        try {
          return resolveRange(
            { ...scope, onMember: (member) => listener.onMember?.(member, field, name) },
            name,
            spec,
          );
        } catch (error) {
          listener.onFault(error, field, name, spec);
          return spec;
        }
      };
      const ranges = json[field];
      if (isRecord(ranges))
        json[field] = Object.fromEntries(
          Object.entries(ranges).map(([name, spec]) => [name, resolved(name, spec as Json)]),
        );
    }
    return json;
  }
}
