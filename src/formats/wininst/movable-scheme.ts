import type { FileSet } from '../../files/file-set.js';
import { renderTemplate } from '../../files/templates.js';
import { relativePath } from '../../target/layout.js';
import type { Scheme, SchemeTable } from '../../target/scheme.js';

/** Stands for the folder that is chosen only when the installer runs. No installed file may name it. */
const BASE = 'C:/base';

export function movableScheme(table: SchemeTable): Scheme {
  return { ...table.prefix(BASE, BASE), kind: 'prefix', platform: 'windows' };
}

/** A movable scheme's files, by their paths from the base. */
export function fromBase(files: FileSet): FileSet {
  return files.map((entry) => ({ ...entry, path: relativePath(BASE, entry.path) }));
}

/** cmd.exe reads a batch file in the console's code page, so only ASCII survives there. */
export function fitsBatchFile(text: string): boolean {
  return /^[ -~]*$/.test(text) && !text.includes('%');
}

export function batchFile(template: string, values: Record<string, string>): string {
  return renderTemplate(template, values).replace(/\r?\n/g, '\r\n');
}

/** A script's command, and how the batch file of that name beside it refers to the script without spelling it. */
export function scriptCommand(path: string): { command: string; script: string } {
  const suffix = /(?<=[^/])\.(pyw?|[cm]?js)$/.exec(path)?.[0] ?? '';
  return { command: `${path.slice(0, path.length - suffix.length)}.cmd`, script: `%~dpn0${suffix}` };
}
