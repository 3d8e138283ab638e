import type { FileSet } from '../../files/file-set.js';
import { parentOf } from '../../files/paths.js';
import { shellQuote } from '../../project/words.js';
import type { Architecture } from './architectures.js';

export type Operator = '<' | '<=' | '=' | '>=' | '>';

/** A version in the spelling that dpkg and rpm both sort as its runtime does. */
export interface PackageVersion {
  epoch?: number;
  text: string;
}

export interface Relation {
  name: string;
  bound?: { operator: Operator; version: PackageVersion };
}

/** Something that the contents need. Any one of the relations meets it. */
export interface Dependency {
  /** What `--dependency-map` calls it: a requirement's name, the runtime, or a shared library. */
  key: string;
  anyOf: [Relation, ...Relation[]];
}

/** Modules whose bytecode the installed interpreter writes, and removal must take away again. */
export interface BytecodeFolder {
  folder: string;
  interpreter: string;
  /** The interpreter is among the package's own files. */
  isBundled?: boolean;
  /** As in `cpython-311`, where the folder belongs to one version of the interpreter. */
  cacheTag?: string;
}

/** What a deb and an RPM are both made from. */
export interface LinuxPackage {
  name: string;
  version: PackageVersion;
  release: string;
  /** None if the package suits every machine. */
  architecture?: Architecture;
  /** One line. */
  summary: string;
  description: string;
  url?: string;
  license?: string;
  /** By installed path. */
  files: FileSet;
  /** The folder that holds the modules. */
  library: string;
  /** Installed paths of the ELF files that the project ships as it found them. */
  prebuilt: string[];
  bytecode?: BytecodeFolder;
  /** In seconds since 1970. */
  time: number;
}

export function versionText({ epoch, text }: PackageVersion): string {
  return epoch ? `${epoch}:${text}` : text;
}

export function oneLine(text: string): string {
  return text.replace(/\s*[\r\n]\s*/g, ' ').trim();
}

/** Text with `\n` line ends, and without the control characters that neither format can hold. */
export function plainText(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/[^\P{Cc}\n\t]/gu, '')
    .trim();
}

export function isConfiguration(path: string): boolean {
  return path.startsWith('/etc/');
}

/** For sh. A package is often installed in a root with no /proc, where the loader must be told a program's folder. */
export function interpreterCommand({ interpreter, isBundled }: BytecodeFolder): string {
  return `${isBundled ? `LD_ORIGIN_PATH=${shellQuote(parentOf(interpreter))} ` : ''}${shellQuote(interpreter)}`;
}
