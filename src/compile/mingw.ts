import type { Invocation, LinkJob } from './compiler.js';
import type { ToolDefaults } from './tools.js';
import { operand, UnixCompiler } from './unix.js';

/** dlltool is named like the archiver that it comes with. */
const ARCHIVER = /(gcc-)?ar(\.exe)?$/;
const PROCESSORS: Readonly<Record<string, string>> = {
  'win-amd64': 'x86_64',
  win32: 'i686',
  'win-arm64': 'aarch64',
};

/** A runtime's own flags are for the compiler that built it, so MinGW starts from these. */
export function mingwDefaults(platform: string): ToolDefaults {
  const prefix = process.platform === 'win32' ? '' : `${PROCESSORS[platform]}-w64-mingw32-`;
  return {
    CC: `${prefix}gcc`,
    CXX: `${prefix}g++`,
    CFLAGS: '-O2 -Wall',
    CCSHARED: '',
    // The machine that loads the module has none of MinGW's own DLLs. A time stamp would make each build differ.
    LDSHARED: `${prefix}gcc -shared -static-libgcc -static-libstdc++ -Wl,--no-insert-timestamp`,
    AR: `${prefix}ar`,
    ARFLAGS: 'rcs',
  };
}

function definitions(heading: string, symbols: readonly string[]): string {
  return `${heading}EXPORTS\n${symbols.map((symbol) => `"${symbol}"\n`).join('')}`;
}

/** gcc for Windows, where a module must list what it exports, and say where its imports come from. */
export class MingwCompiler extends UnixCompiler {
  override link(job: LinkJob): Invocation[] {
    const [exportList, importList, importLibrary] = ['exports.def', 'imports.def', 'imports.a'].map(
      (ending) => `${job.output}.${ending}`,
    ) as [string, string, string];
    const hasExports = job.exportSymbols.length > 0;
    const links = super
      .link({
        ...job,
        objects: [...job.objects, ...(hasExports ? [exportList] : [])],
        extraArgs: [...job.extraArgs, ...(job.imports ? [operand(importLibrary)] : [])],
        // Windows has no run-time search path in a binary.
        runtimeLibraryDirs: [],
        exportSymbols: [],
      })
      .map((link) =>
        hasExports ? { ...link, texts: { [exportList]: definitions('', job.exportSymbols) } } : link,
      );
    if (!job.imports) return links;
    const archiver = this.settings.tools.archive.find((word) => ARCHIVER.test(word)) ?? 'ar';
    const dlltool = archiver.replace(ARCHIVER, 'dlltool');
    const makeLibrary: Invocation = {
      // The prefix names dlltool's own temporary files, and goes into the library's symbols.
      command: [
        dlltool,
        '-t',
        operand(importLibrary),
        '-d',
        operand(importList),
        '-l',
        operand(importLibrary),
      ],
      inputs: [importList],
      outputs: [importLibrary],
      texts: { [importList]: definitions(`LIBRARY "${job.imports.program}"\n`, job.imports.symbols) },
      missingHint: this.missingHint(false),
    };
    return [makeLibrary, ...links];
  }

  protected override missingHint(forCxx: boolean): string {
    const [name, variable] = forCxx ? ['g++', 'CXX'] : ['gcc', 'CC'];
    return `Install MinGW-w64 (Debian: apt install ${name}-mingw-w64), or name its compiler with ${variable}.`;
  }
}
