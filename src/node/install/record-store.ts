import { basename, dirname, join, relative, resolve } from 'node:path';
import type { FileEntry } from '../../files/file-set.js';
import { NODE_RECORD_NAME } from '../../files/own-output.js';
import { toSlashes } from '../../files/paths.js';
import { realPathOf } from '../../files/real-path.js';
import { statOf } from '../../files/source-tree.js';
import { scanText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import { PkgsetupError } from '../../project/errors.js';
import { isRecord } from '../../project/project.js';
import { type InstallTarget, isBelow } from '../../target/install-target.js';
import {
  type Contents,
  type Installed,
  type RecordedFile,
  type RecordStore,
  storedJson,
  storedList,
} from '../../target/installed.js';
import { listTree } from '../../target/new-folders.js';
import { type NodeRecord, RECORD_VERSION, recordEntry } from './record.js';

/** A package without a record of ours. npm keeps none: a package is its folder, and the links into it. */
class PlainPackage implements Installed {
  readonly record: string;

  constructor(
    protected readonly host: Host,
    protected readonly target: InstallTarget,
    readonly folder: string,
    readonly name: string,
  ) {
    this.record = join(folder, name);
  }

  get key(): string {
    return this.name;
  }

  get version(): string {
    return String(storedJson(this.host, join(this.record, 'package.json'))?.version ?? '');
  }

  details(): ReturnType<Installed['details']> {
    return {
      installer: 'npm',
      editable: this.host.kindOf(this.record) === 'link' ? realPathOf(this.record) : undefined,
    };
  }

  contents(): Contents {
    const { host, target } = this;
    const manuals = join(target.locate(target.scheme.data), 'share/man');
    const places = [target.scripts, ...host.list(manuals).map((section) => join(manuals, section))];
    const links = places.flatMap((place) =>
      host.list(place).flatMap((name) => this.claim(join(place, name)) ?? []),
    );
    const { files, folders } = listTree(host, this.record);
    return {
      files: [...files.map((path) => ({ path, isTrusted: true })), ...links],
      folders,
      isComplete: true,
    };
  }

  claim(path: string): RecordedFile | undefined {
    if (path === this.record || isBelow(this.record, path)) return { path, isTrusted: true };
    const entry = this.target.isInLibrary(path) ? undefined : this.host.read(path);
    return entry && this.leadsHere(entry) ? { path, link: entry.link, isTrusted: true } : undefined;
  }

  amend(_: readonly FileEntry[]): FileEntry[] {
    return [];
  }

  /** On Windows, npm writes small scripts that name the package in place of links. */
  private leadsHere({ path, link, content }: FileEntry): boolean {
    if (link !== undefined) return isBelow(this.record, resolve(dirname(path), link));
    const isShim = this.target.scheme.platform === 'windows' && content.size < 4096;
    return isShim && scanText(content).replaceAll('\\', '/').includes(`/node_modules/${this.name}/`);
  }
}

class RecordedPackage extends PlainPackage {
  private readonly recordFile = join(this.record, NODE_RECORD_NAME);
  private parsed?: NodeRecord | null;
  private listed?: Map<string, RecordedFile>;

  override get version(): string {
    return this.stored()?.version ?? super.version;
  }

  override details(): ReturnType<Installed['details']> {
    return { installer: 'pkgsetup', editable: this.stored()?.editable };
  }

  override contents(): Contents {
    const files = [...this.files(this.required()).values(), { path: this.recordFile, isTrusted: true }];
    return { files, folders: [], isComplete: true };
  }

  /** An unreadable record stops only the commands that would change its own package. */
  override claim(path: string): RecordedFile | undefined {
    const stored = this.stored();
    return stored ? this.files(stored).get(path) : super.claim(path);
  }

  override amend(entries: readonly FileEntry[]): FileEntry[] {
    const added = entries.map((entry) => ({ ...entry, path: toSlashes(relative(this.record, entry.path)) }));
    return [recordEntry(this.recordFile, this.required(), added)];
  }

  private stored(): NodeRecord | null {
    if (this.parsed === undefined) {
      const json = storedJson(this.host, this.recordFile);
      const isTable = (value: unknown): boolean =>
        isRecord(value) && Object.values(value).every((item) => typeof item === 'string');
      const isKnown = json?.recordVersion === RECORD_VERSION && isTable(json.files) && isTable(json.links);
      this.parsed = isKnown ? (json as unknown as NodeRecord) : null;
    }
    return this.parsed;
  }

  private required(): NodeRecord {
    const stored = this.stored();
    if (stored) return stored;
    throw new PkgsetupError('record', 'this version of pkgsetup cannot read the record', {
      file: this.recordFile,
      hint: "Upgrade pkgsetup. If the file is damaged, delete it: the package then counts as its whole folder, like one of npm's.",
    });
  }

  private files({ files, links, outside, folders }: NodeRecord): Map<string, RecordedFile> {
    if (this.listed) return this.listed;
    const strays = new Set(storedList(outside));
    const at = (path: string): RecordedFile => ({
      path: this.target.resolve(this.record, path),
      isOutside: strays.has(path),
    });
    const all = [
      ...Object.entries(files).map(([path, hash]) => ({ ...at(path), hash })),
      ...Object.entries(links).map(([path, link]) => ({ ...at(path), link })),
      ...storedList(folders).map((path) => ({ ...at(path), isFolder: true })),
    ];
    this.listed = new Map(all.map((file) => [file.path, file]));
    return this.listed;
  }
}

export class NodeRecords implements RecordStore {
  constructor(private readonly host: Host) {}

  key(name: string): string {
    return name;
  }

  librariesUnder(base: string): string[] {
    return [join(base, process.platform === 'win32' ? '' : 'lib', 'node_modules')];
  }

  read(library: string, target: InstallTarget): Installed[] {
    const { host } = this;
    const visible = (folder: string): string[] => host.list(folder).filter((name) => !name.startsWith('.'));
    return visible(library)
      .flatMap((name) =>
        name.startsWith('@') ? visible(join(library, name)).map((inner) => `${name}/${inner}`) : [name],
      )
      .flatMap((name) => {
        const root = join(library, name);
        const kind = host.kindOf(root);
        if (kind === 'folder' && host.kindOf(join(root, NODE_RECORD_NAME)))
          return [new RecordedPackage(host, target, library, name)];
        // npm installs nowhere else, and never a checkout. Any other folder may hold the only copy of someone's work.
        if (basename(library) !== 'node_modules') return [];
        const has = (file: string): boolean => host.kindOf(join(root, file)) !== undefined;
        const isPackage = kind === 'link' ? !statOf(root)?.isFile() : has('package.json') && !has('.git');
        return isPackage ? [new PlainPackage(host, target, library, name)] : [];
      });
  }

  byproducts(): { files: string[]; folders: string[] } {
    return { files: [], folders: [] };
  }

  canShare(): boolean {
    return false;
  }
}
