import { join } from 'node:path';
import { Content } from '../../files/content.js';
import type { FileEntry } from '../../files/file-set.js';
import { nameOf, parentOf } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import type { Host } from '../../host/host.js';
import type { System } from '../../host/system.js';

/**
 * `$$` is not enough for a dollar sign: the preprocessor still expands `$${NAME}` and `$$%NAME%`.
 * The preamble defines the language string `Dollar`, which is looked up only when the installer runs.
 */
const ESCAPES: Record<string, string> = {
  $: '$(Dollar)',
  '"': '$\\"',
  '\n': '$\\n',
  '\r': '$\\r',
  '\t': '$\\t',
};

/** `text` for use between double quotes, but not in a macro's argument or a `!define`, which are parsed twice. */
export function nsisText(text: string): string {
  // NSIS keeps its own codes in the other control characters.
  return text.replace(/[$"\p{Cc}]/gu, (character) => ESCAPES[character] ?? ' ');
}

export function nsisPath(path: string): string {
  return nsisText(path.replaceAll('/', '\\'));
}

export function nsisPreamble(platform: string): string {
  return renderTemplate('windows/preamble.nsh', { platform });
}

export function requireMakensis(host: Host): string {
  // NSIS's own installer leaves the PATH alone.
  const programs = process.platform === 'win32' ? host.env['ProgramFiles(x86)'] : undefined;
  const hint = 'Install the package nsis (Debian, Ubuntu), mingw32-nsis (Fedora) or makensis (Homebrew).';
  return (
    (programs && !host.findProgram('makensis') && host.findProgram(join(programs, 'NSIS/makensis'))) ||
    host.requireProgram('makensis', hint)
  );
}

export function nsisCommand(makensis: string): string[] {
  return [makensis, '-V2', '-NOCONFIG', '-INPUTCHARSET', 'UTF8', 'script.nsi'];
}

/** makensis reads a source's name as a pattern, and lists its whole folder: hence numbers, in small folders. */
function stagedPath(index: number): string {
  return join(String(index >> 4), String(index));
}

export function stageFiles(system: System, scratch: string, entries: readonly FileEntry[]): void {
  system.writeTree(
    scratch,
    entries.map((entry, index) => ({ ...entry, path: stagedPath(index) })),
  );
}

/** The instructions that write the staged `entries` under $INSTDIR. */
export function extraction(entries: readonly FileEntry[]): string {
  let current: string | undefined;
  return entries
    .flatMap(({ path, isFolder }, index) => {
      if (isFolder) return [`  CreateDirectory "$INSTDIR\\${nsisPath(path)}"`];
      const folder = parentOf(path);
      const entering = folder === current ? [] : [`  SetOutPath "$INSTDIR\\${nsisPath(folder)}"`];
      current = folder;
      return [...entering, `  File "/oname=$OUTDIR\\${nsisPath(nameOf(path))}" ${stagedPath(index)}`];
    })
    .join('\n');
}

/** Runs makensis in the folder of the staged files, and gives the program that it made. */
export async function compileScript(
  system: System,
  makensis: string,
  scratch: string,
  script: string,
): Promise<Content> {
  system.writeFile(join(scratch, 'script.nsi'), Content.of(script));
  await system.run(nsisCommand(makensis), { cwd: scratch, env: { LC_ALL: 'C.UTF-8' } });
  return Content.file(join(scratch, 'output.exe'));
}
