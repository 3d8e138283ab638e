import type { FileEntry } from '../files/file-set.js';

export interface Account {
  name: string;
  id: number;
}

export interface ArchiveOptions {
  /** The one time of every entry, in seconds since 1970. */
  time: number;
  /** Whether folders get entries of their own. */
  folders: boolean;
  owner?: Account;
  group?: Account;
  /** The deflate level. */
  level?: number;
}

/** A method returns a promise only when the caller must wait for room; most calls cost no event-loop turn. */
export type MaybeWait = undefined | Promise<void>;

export interface ArchiveWriter {
  addFolder(path: string): MaybeWait;
  /** `data` is the whole content of a small file, valid only during the call; a large one is streamed from the entry. */
  addFile(entry: FileEntry, data?: Buffer): MaybeWait;
  finish(): Promise<void>;
}

export interface ByteStream {
  /** Takes a copy of `data`. */
  write(data: Uint8Array): void;
  /** Call it between writes, to keep memory bounded. */
  room(): MaybeWait;
  end(): Promise<void>;
}
