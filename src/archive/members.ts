import { Content } from '../files/content.js';
import { EXECUTABLE_MODE, type FileEntry, FileSet, normalMode } from '../files/file-set.js';
import { parentOf } from '../files/paths.js';
import type { Environment } from '../host/process.js';
import { PkgsetupError } from '../project/errors.js';
import { type Limit, limitOf } from '../project/limits.js';

/** Larger members are streamed. */
export const WHOLE_MEMBER_SIZE = 4 << 20;
/** No file system that we install to takes a longer path. */
export const LONGEST_PATH = 4096;
/** The names that following one link may pass; more is taken for a circle. */
const MOST_LINK_STEPS = 256;
/** Names are held in memory, so one counts as another entry for each such length. */
const NAME_ALLOWANCE = 512;
const UNUSUAL_NAME = /(^|\/)\.{0,2}(\/|$)|[\\:\0\ufffd]/;
const IGNORES_CASE = process.platform === 'win32' || process.platform === 'darwin';

/** A name from elsewhere, safe to print. */
export function quoteName(name: string): string {
  const short = name.length > 200 ? `${name.slice(0, 200)}...` : name;
  return `'${short.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)}'`;
}

export function refusedEntry(file: string, name: string, problem: string): PkgsetupError {
  return new PkgsetupError('unsafe-archive', `the entry ${quoteName(name)} ${problem}`, {
    file,
    hint: 'Nothing of the archive was used. Ask whoever made it for one without that entry.',
  });
}

function damagedArchive(file: string, problem: string): PkgsetupError {
  return new PkgsetupError('corrupt-archive', `the archive is truncated or corrupt: ${problem}`, {
    file,
    hint: 'Download or build it again.',
  });
}

function isAbsolute(name: string): boolean {
  return /^([\\/]|[A-Za-z]:)/.test(name);
}

function partsOf(name: string): string[] {
  return name.split('/').filter((part) => part !== '' && part !== '.');
}

/** The form in which this platform's file system compares two names. */
function comparable(name: string): string {
  return IGNORES_CASE ? name.normalize().toLowerCase() : name;
}

/** The links of an archive, as a tree of their paths. */
interface LinkNode {
  target?: string;
  below: Map<string, LinkNode>;
}

function linkTree(links: readonly FileEntry[]): LinkNode {
  const root: LinkNode = { below: new Map() };
  for (const { path, link } of links) {
    let node = root;
    for (const name of comparable(path).split('/')) {
      if (!node.below.has(name)) node.below.set(name, { below: new Map() });
      node = node.below.get(name) as LinkNode;
    }
    node.target = link;
  }
  return root;
}

/** Follows `path` through the links as the system would, since `..` after a link starts from its target. */
function staysInside(root: LinkNode, path: string): boolean {
  const pending = path.split('/').reverse();
  const reached: (LinkNode | undefined)[] = [root];
  for (let steps = MOST_LINK_STEPS + pending.length; pending.length > 0; steps--) {
    const name = pending.pop() as string;
    const node = reached.at(-1)?.below.get(comparable(name));
    if (name === '..') reached.pop();
    else if (node?.target !== undefined) pending.push(...node.target.split(/[\\/]/).reverse());
    else if (name !== '.' && name !== '') reached.push(node);
    if (reached.length === 0 || steps === 0 || isAbsolute(node?.target ?? '')) return false;
    if (pending.length > MOST_LINK_STEPS + path.length) return false;
  }
  return true;
}

/** `top` is the folder that was taken off the paths of `files`. */
export function checkLinks(files: FileSet, file: string, top = ''): void {
  const links = [...files.filter(({ link }) => link !== undefined)];
  const root = linkTree(links);
  for (const entry of links) {
    if (staysInside(root, entry.path)) continue;
    const problem = `is a link to ${quoteName(entry.link ?? '')}, which leads outside or in a circle`;
    throw refusedEntry(file, top + entry.path, problem);
  }
}

/** Gathers the members of an archive from elsewhere, and refuses what is unsafe or past a limit. */
export class Members {
  private readonly files = new FileSet();
  private readonly added = new Map<string, FileEntry>();
  private readonly taken = new Map<string, 'file' | 'folder'>();
  private readonly limits: Record<'size' | 'entries' | 'depth', Limit>;
  private size = 0;
  private folders = 0;
  private count = 0;

  constructor(
    readonly file: string,
    env: Environment,
    /** Lets a later entry replace an earlier one of its name, as unpacking would. */
    private readonly lastWins = false,
  ) {
    this.limits = {
      size: limitOf('unpackedSize', env),
      entries: limitOf('entries', env),
      depth: limitOf('pathDepth', env),
    };
  }

  expectCount(count: number): void {
    if (count > this.limits.entries.value)
      throw this.limits.entries.exceeded(this.file, 'the archive has more entries than');
  }

  /** Counts bytes before they are unpacked. */
  expectBytes(size: number): void {
    this.size += size;
    if (this.size > this.limits.size.value)
      throw this.limits.size.exceeded(this.file, 'the archive unpacks to more than');
  }

  /** Checks an entry's name and declared size before its data is read, and gives its path. */
  admit(name: string, kind: 'file' | 'folder', size: number): string {
    const path = this.pathOf(name);
    this.count += Math.ceil((name.length + 1) / NAME_ALLOWANCE);
    this.expectCount(this.count);
    this.expectBytes(size);
    if (path === '' && kind === 'folder') return path;
    if (path === '') throw this.refuse(name, 'has no name');
    const key = comparable(path);
    const before = this.taken.get(key);
    if (before && before !== kind) throw this.refuse(name, 'is both a file and a folder');
    this.taken.set(key, kind);
    for (
      let above = parentOf(key);
      above !== '' && this.taken.get(above) !== 'folder';
      above = parentOf(above)
    ) {
      if (this.taken.has(above))
        throw this.refuse(name, `lies under ${quoteName(above)}, which is a file or link`);
      // Folders that no entry names cost memory and disk all the same.
      this.expectCount(++this.folders);
      this.taken.set(above, 'folder');
    }
    return path;
  }

  addFile(path: string, content: Content, mode: number): void {
    this.add({ path, content, mode: normalMode(mode) });
  }

  addLink(path: string, target: string): void {
    if (target === '' || target.length > LONGEST_PATH || /[\0\ufffd]/.test(target))
      throw this.refuse(path, 'is a link without a usable target');
    this.count += Math.floor(target.length / NAME_ALLOWANCE);
    this.add({ path, content: Content.of(''), mode: EXECUTABLE_MODE, link: target });
  }

  /** A hard link becomes a copy. */
  addCopy(path: string, target: string): void {
    const original = isAbsolute(target) ? undefined : this.files.get(partsOf(target).join('/'));
    if (!original)
      throw this.refuse(path, `is a hard link to ${quoteName(target)}, which is outside the archive`);
    this.expectBytes(original.content.size);
    this.add({ ...original, path });
  }

  refuse(name: string, problem: string): PkgsetupError {
    return refusedEntry(this.file, name, problem);
  }

  damaged(problem: string): PkgsetupError {
    return damagedArchive(this.file, problem);
  }

  finish(): FileSet {
    checkLinks(this.files, this.file);
    return this.files;
  }

  /** A repeat is harmless if it is the same: some versions of npm pack `./a.js` beside `a.js`. */
  private add(entry: FileEntry): void {
    const { path, link, content } = entry;
    const before = this.added.get(comparable(path));
    const isSame = before?.path === path && before.link === link && before.content.equals(content);
    if (before && !isSame && !(this.lastWins && before.path === path))
      throw this.refuse(path, 'is in the archive twice, and the two differ');
    this.added.set(comparable(path), entry);
    this.files.add(entry);
  }

  private pathOf(name: string): string {
    const isShort = name.length < 2 * this.limits.depth.value && Buffer.byteLength(name) <= 255;
    if (isShort && !UNUSUAL_NAME.test(name)) return name;
    if (isAbsolute(name)) throw this.refuse(name, 'has an absolute path');
    if (/(^|[\\/])\.\.([\\/]|$)/.test(name)) throw this.refuse(name, "has '..' in its path");
    if (name.includes('\ufffd')) throw this.refuse(name, 'has a name that is not valid UTF-8');
    if (name.includes('\0') || (process.platform === 'win32' && /[\\:]/.test(name)))
      throw this.refuse(name, 'has a character that no file name may have');
    const parts = partsOf(name);
    if (parts.length > this.limits.depth.value)
      throw this.limits.depth.exceeded(this.file, `the entry ${quoteName(name)} lies deeper than`);
    const isTooLong = (part: string): boolean => part.length > 63 && Buffer.byteLength(part) > 255;
    if (name.length > LONGEST_PATH || parts.some(isTooLong))
      throw this.refuse(name, 'has a name that is too long for a file system');
    return parts.join('/');
  }
}
