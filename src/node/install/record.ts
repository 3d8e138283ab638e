import { Content } from '../../files/content.js';
import { FILE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { NODE_RECORD_NAME } from '../../files/own-output.js';
import { below } from '../../files/paths.js';
import { hashOf } from '../../target/installed.js';
import { isOutsideScheme, relativePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import { packageRoot } from './package-layout.js';

export const RECORD_VERSION = 1;

/** Paths are relative to the package. */
export interface NodeRecord {
  recordVersion: number;
  name: string;
  version: string;
  editable?: string;
  /** Each file's hash. */
  files: Record<string, string>;
  /** Each link's target. */
  links: Record<string, string>;
  /** The files and links that were put outside the scheme. */
  outside?: string[];
  /** The data folders that were installed empty. */
  folders?: string[];
}

/** The record with `entries` added. It is put together when first read, so no file is read just for its hash. */
export function recordEntry(path: string, record: NodeRecord, entries: readonly FileEntry[]): FileEntry {
  for (const { content } of entries) content.hashWhenRead();
  const text = (): string => {
    const [files, links] = [new Map(Object.entries(record.files)), new Map(Object.entries(record.links))];
    for (const entry of entries) {
      (entry.link === undefined ? links : files).delete(entry.path);
      (entry.link === undefined ? files : links).set(entry.path, entry.link ?? hashOf(entry.content));
    }
    return `${JSON.stringify({ ...record, files: Object.fromEntries(files), links: Object.fromEntries(links) }, null, 1)}\n`;
  };
  return { path, content: Content.lazy(text), mode: FILE_MODE };
}

export function nodeRecord(payload: Payload, scheme: Scheme, files: FileSet): FileSet {
  const root = packageRoot(payload, scheme);
  const fromRoot = (path: string): string => below(root, path) ?? relativePath(root, path);
  const { name, version, editable } = payload;
  const record: NodeRecord = { recordVersion: RECORD_VERSION, name, version, editable, files: {}, links: {} };
  const outside = files.paths().filter(isOutsideScheme(scheme)).map(fromRoot);
  if (outside.length > 0) record.outside = outside;
  const folders = files.folders().map(fromRoot);
  if (folders.length > 0) record.folders = folders;
  const entries = [...files.withoutFolders()].map((entry) => ({ ...entry, path: fromRoot(entry.path) }));
  return new FileSet([recordEntry(`${root}/${NODE_RECORD_NAME}`, record, entries)]);
}
