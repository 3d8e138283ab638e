import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Content } from '../files/content.js';
import { statOf } from '../files/source-tree.js';
import { scanText } from '../files/text.js';
import type { Host } from '../host/host.js';
import { isRecord } from '../project/project.js';
import type { Invocation } from './compiler.js';
import { parseDepfile } from './depfile.js';
import { programWords } from './tools.js';

const FORMAT_VERSION = 1;
/** What compilers and linkers read from the environment without being told. */
const VARIABLES = [
  'CPATH',
  'C_INCLUDE_PATH',
  'CPLUS_INCLUDE_PATH',
  'OBJC_INCLUDE_PATH',
  'LIBRARY_PATH',
  'LD_RUN_PATH',
  'COMPILER_PATH',
  'GCC_EXEC_PREFIX',
  'MACOSX_DEPLOYMENT_TARGET',
  'SDKROOT',
  'SOURCE_DATE_EPOCH',
  'SWIG_LIB',
  'SWIG_FEATURES',
];
/** How many folders an `#include` may name and still be seen to find another file. */
const DEEPEST_INCLUDE = 4;

function parseRecord(text: string | undefined): Map<string, unknown> {
  try {
    const json: unknown = JSON.parse(text ?? '');
    if (isRecord(json) && json.version === FORMAT_VERSION && isRecord(json.outputs))
      return new Map(Object.entries(json.outputs));
  } catch {
    // A record that can't be read only costs a full build.
  }
  return new Map();
}

/**
 * Knows which commands need not run again. A fingerprint covers the command, its program, and the content of
 * all that it read and wrote; never the time of a source, which can lie.
 */
export class Fingerprints {
  private readonly recorded: Map<string, unknown>;
  private readonly hashes = new Map<string, string | null>();
  private readonly programs = new Map<string, unknown>();
  private readonly resolved = new Map<string, string>();
  private readonly sameNamed = new Map<string, string[]>();
  private readonly listings = new Map<string, Set<string>>();

  constructor(
    private readonly host: Host,
    private readonly root: string,
    readonly path: string,
  ) {
    this.recorded = parseRecord(scanText(host.read(path)?.content));
  }

  /** Drops what was read, since a hook may have written files. */
  refresh(): void {
    this.hashes.clear();
    this.listings.clear();
    this.sameNamed.clear();
  }

  /** Also hashes the inputs, so that one that is edited while the command runs counts as changed next time. */
  isCurrent(invocation: Invocation): boolean {
    return (
      this.fingerprint(invocation, this.reported(invocation)) ===
      this.recorded.get(invocation.outputs[0] ?? '')
    );
  }

  /** Notes a command that was started at the time `started`, and has succeeded. */
  record(invocation: Invocation, started: number): void {
    const key = invocation.outputs[0] ?? '';
    for (const output of invocation.outputs) this.hashes.delete(this.absolute(output));
    const reported = this.reported(invocation);
    const now = Date.now();
    const wasEditedMeanwhile = reported.some((file) => {
      const changed = Math.floor(statOf(this.absolute(file))?.ctimeMs ?? 0);
      return changed > started && changed <= now;
    });
    if (wasEditedMeanwhile) this.recorded.delete(key);
    else this.recorded.set(key, this.fingerprint(invocation, reported));
  }

  format(): string {
    const outputs = Object.fromEntries([...this.recorded].sort(([a], [b]) => (a < b ? -1 : 1)));
    return `${JSON.stringify({ version: FORMAT_VERSION, outputs }, null, 1)}\n`;
  }

  private reported({ depfile }: Invocation): string[] {
    const text = depfile && scanText(this.host.read(resolve(this.root, depfile))?.content);
    return text ? parseDepfile(text) : [];
  }

  private fingerprint(
    { command, inputs, outputs, searchFolders = [] }: Invocation,
    reported: readonly string[],
  ): string {
    const facts = [
      command,
      programWords(command).map((word) => this.identify(word)),
      VARIABLES.map((name) => this.host.env[name]),
      [...inputs, ...outputs, ...reported].map((file) => this.hash(file)),
      this.namesakes(reported, searchFolders),
    ];
    return Content.of(JSON.stringify(facts)).sha256().toString('base64url');
  }

  private hash(file: string): string | null {
    const path = this.absolute(file);
    let hash = this.hashes.get(path);
    if (hash === undefined) {
      const entry = this.host.read(path);
      const linked = entry?.link !== undefined && statOf(path)?.isFile() ? Content.file(path) : undefined;
      hash = (linked ?? entry?.content)?.sha256().toString('base64') ?? null;
      this.hashes.set(path, hash);
    }
    return hash;
  }

  /** A compiler is too large to read for each build; an upgrade changes these. */
  private identify(program: string): unknown {
    if (!this.programs.has(program)) {
      const path = this.host.findProgram(program);
      const stats = path ? statOf(path) : undefined;
      this.programs.set(program, path && [realpathSync(path), stats?.size, stats?.mtimeMs]);
    }
    return this.programs.get(program);
  }

  /** The files in the search folders that are named like a header: a new one may be found in its stead. */
  private namesakes(headers: readonly string[], folders: readonly string[]): string[] {
    const read = new Set(headers.map((header) => this.absolute(header)));
    return [...new Set(folders)]
      .flatMap((folder) => headers.flatMap((header) => this.namesakesIn(folder, header)))
      .filter((path) => !read.has(path));
  }

  private namesakesIn(folder: string, header: string): string[] {
    const key = `${folder}\0${header}`;
    let found = this.sameNamed.get(key);
    if (!found) {
      const absolute = this.absolute(folder);
      const parts = header.split(/[\\/]/).slice(-DEEPEST_INCLUDE);
      const has = (ending: string[]): boolean =>
        ending.every((name, index) =>
          this.listing(index ? join(absolute, ...ending.slice(0, index)) : absolute).has(name),
        );
      found = parts
        .map((_, index) => parts.slice(index))
        .filter(has)
        .map((ending) => join(absolute, ...ending));
      this.sameNamed.set(key, found);
    }
    return found;
  }

  /** Every source reports much the same few hundred headers. */
  private absolute(file: string): string {
    if (!this.resolved.has(file)) this.resolved.set(file, resolve(this.root, file));
    return this.resolved.get(file) as string;
  }

  private listing(folder: string): Set<string> {
    if (!this.listings.has(folder)) this.listings.set(folder, new Set(this.host.list(folder)));
    return this.listings.get(folder) as Set<string>;
  }
}
