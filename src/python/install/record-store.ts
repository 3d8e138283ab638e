import { basename, dirname, extname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Content } from '../../files/content.js';
import { FILE_MODE, type FileEntry } from '../../files/file-set.js';
import { toSlashes } from '../../files/paths.js';
import { scanText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import { isRecord } from '../../project/project.js';
import type { InstallTarget } from '../../target/install-target.js';
import {
  type Contents,
  type Installed,
  type RecordedFile,
  type RecordStore,
  storedJson,
  storedList,
  storedText,
} from '../../target/installed.js';
import { listTree } from '../../target/new-folders.js';
import { canonicalName } from '../metadata/names.js';
import { formatRow, parseRows, rowOf, SUPPLEMENT_NAME, SUPPLEMENT_VERSION } from '../wheel/record.js';

const INFO_NAME = /^([^-.][^-]*)(?:-([^-]+))?(?:-.+)?\.(dist|egg)-info$/i;
/** A folder with none of these is only a leftover. */
const INFO_FILES = ['METADATA', 'PKG-INFO', 'RECORD', 'installed-files.txt'];
/** `module.cpython-311.opt-1.pyc`, and pytest's `module.cpython-311-pytest-7.2.1.pyc`. */
const BYTECODE_NAME = /^(.+?)\.[a-z]+-?\d+[^/]*\.pyc$/;
const NAMESPACE_CALL = /\b(extend_path|declare_namespace)\s*\(/;
const NAMESPACE_SCAFFOLD = /^(try:|except\b.*:|pass|(import|from) (pkgutil|pkg_resources)\b.*)$/;

/** The `__init__.py` that every part of a pkgutil or pkg_resources namespace ships, each in its own words. */
export function isNamespaceStub({ path, content }: FileEntry): boolean {
  if (basename(path) !== '__init__.py' || content.isLarge) return false;
  const code = scanText(content).replace(/#.*|"""[\s\S]*?"""|'''[\s\S]*?'''/g, '');
  const lines = code.split('\n').map((line) => line.trim());
  return (
    NAMESPACE_CALL.test(code) &&
    lines.every((line) => !line || NAMESPACE_CALL.test(line) || NAMESPACE_SCAFFOLD.test(line))
  );
}

/** A .dist-info, or the .egg-info of an older installer. */
class InfoFolder implements Installed {
  readonly record: string;
  private listed?: Map<string, RecordedFile> | null;
  private head?: string;

  constructor(
    private readonly host: Host,
    private readonly target: InstallTarget,
    readonly folder: string,
    private readonly parts: RegExpExecArray,
  ) {
    this.record = join(folder, parts[0]);
  }

  get key(): string {
    return canonicalName(this.parts[1] ?? '');
  }

  get name(): string {
    return this.field('Name') ?? this.parts[1] ?? '';
  }

  get version(): string {
    return this.field('Version') ?? this.parts[2] ?? '';
  }

  details(): ReturnType<Installed['details']> {
    const { url, dir_info: source } = storedJson(this.host, join(this.record, 'direct_url.json')) ?? {};
    const isEditable = isRecord(source) && source.editable === true && String(url).startsWith('file:///');
    return {
      installer: this.text('INSTALLER')?.trim(),
      editable: isEditable ? fileURLToPath(String(url)) : undefined,
    };
  }

  contents(): Contents {
    const own = listTree(this.host, this.record);
    const files = new Map(this.files());
    for (const path of own.files) files.set(path, { path, isTrusted: true });
    return { files: [...files.values()], folders: own.folders, isComplete: this.files() !== null };
  }

  claim(path: string): RecordedFile | undefined {
    return this.files()?.get(path);
  }

  amend(entries: readonly FileEntry[]): FileEntry[] {
    const text = this.text('RECORD');
    if (text === undefined) return [];
    const paths = new Set(entries.map(({ path }) => path));
    const kept = parseRows(text).filter(([path = '']) => !paths.has(this.target.resolve(this.folder, path)));
    const added = entries.map((entry) => ({ ...entry, path: toSlashes(relative(this.folder, entry.path)) }));
    const content = Content.lazy(() => [...kept, ...added.map(rowOf)].map(formatRow).join(''));
    return [{ path: join(this.record, 'RECORD'), content, mode: FILE_MODE }];
  }

  private text(name: string): string | undefined {
    return storedText(this.host, join(this.record, name));
  }

  private field(name: string): string | undefined {
    this.head ??= (
      this.text('METADATA') ??
      this.text('PKG-INFO') ??
      storedText(this.host, this.record) ??
      ''
    ).split(/\r?\n\r?\n/, 1)[0];
    return new RegExp(`^${name}:[ \t]*(\\S.*)`, 'mi').exec(this.head ?? '')?.[1]?.trim();
  }

  /** Null if the installer listed no files. */
  private files(): Map<string, RecordedFile> | null {
    if (this.listed === undefined) {
      const files = this.recordFiles() ?? this.eggFiles();
      this.listed = files ? new Map(files.map((file) => [file.path, file])) : null;
    }
    return this.listed;
  }

  private recordFiles(): RecordedFile[] | undefined {
    const text = this.text('RECORD');
    if (text === undefined) return undefined;
    const supplement = storedJson(this.host, join(this.record, SUPPLEMENT_NAME));
    const { links, outside, folders } =
      supplement?.recordVersion === SUPPLEMENT_VERSION ? supplement : ({} as Record<string, unknown>);
    const targets = new Map(Object.entries(isRecord(links) ? links : {}));
    const strays = new Set(storedList(outside));
    const at = (path: string): RecordedFile => ({
      path: this.target.resolve(this.folder, path),
      isOutside: strays.has(path),
    });
    return [
      ...parseRows(text).map(([path = '', hash]) => ({
        ...at(path),
        hash: hash || undefined,
        link: hash ? undefined : (targets.get(path) as string | undefined),
        isTrusted: path.endsWith('.pyc'),
      })),
      ...storedList(folders).map((path) => ({ ...at(path), isFolder: true })),
    ];
  }

  /** pip's list for a `setup.py install`, which has no hashes. */
  private eggFiles(): RecordedFile[] | undefined {
    return this.text('installed-files.txt')
      ?.split(/\r?\n/)
      .filter(Boolean)
      .map((path) => ({ path: this.target.resolve(this.record, path), isTrusted: true }));
  }
}

export class PythonRecords implements RecordStore {
  readonly key = canonicalName;

  constructor(private readonly host: Host) {}

  librariesUnder(base: string): string[] {
    const versioned = ['lib', 'lib64'].flatMap((lib) =>
      // A virtualenv's lib64 is a link to lib.
      this.host.kindOf(join(base, lib)) === 'folder'
        ? this.host
            .list(join(base, lib))
            .flatMap((name) => (/^(python|pypy)\d/.test(name) ? [`${lib}/${name}`] : []))
        : [],
    );
    const siteFolders = versioned.flatMap((folder) => [`${folder}/site-packages`, `${folder}/dist-packages`]);
    return [...siteFolders, 'lib/python', 'Lib/site-packages'].map((folder) => join(base, folder));
  }

  read(library: string, target: InstallTarget): Installed[] {
    return this.host.list(library).flatMap((name) => {
      const parts = INFO_NAME.exec(name);
      const path = join(library, name);
      const isLive = (): boolean =>
        this.host.kindOf(path) !== 'folder' || INFO_FILES.some((file) => this.host.kindOf(join(path, file)));
      return parts && isLive() ? [new InfoFolder(this.host, target, library, parts)] : [];
    });
  }

  byproducts(paths: readonly string[]): { files: string[]; folders: string[] } {
    const modules = new Map<string, Set<string>>();
    for (const path of paths.filter((candidate) => extname(candidate) === '.py'))
      modules.set(
        dirname(path),
        (modules.get(dirname(path)) ?? new Set<string>()).add(basename(path, '.py')),
      );
    const found = { files: [] as string[], folders: [] as string[] };
    for (const [folder, names] of modules) {
      const cache = join(folder, '__pycache__');
      if (this.host.kindOf(cache) !== 'folder') continue;
      found.folders.push(cache);
      for (const name of this.host.list(cache))
        if (names.has(BYTECODE_NAME.exec(name)?.[1] ?? '')) found.files.push(join(cache, name));
    }
    return found;
  }

  canShare(present: FileEntry, wanted: FileEntry): boolean {
    return isNamespaceStub(present) && isNamespaceStub(wanted);
  }
}
