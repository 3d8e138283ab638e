import { dirname } from 'node:path';
import { formatMacro } from '../project/extension.js';
import type { CompileJob, Compiler, Invocation, LinkJob } from './compiler.js';
import { isCxx } from './languages.js';
import type { Tools } from './tools.js';

export interface CompilerSettings {
  tools: Tools;
  /** The project folder. */
  root: string;
  debug: boolean;
}

const LIBRARY_SUFFIXES = ['.so', '.a', '.dylib', '.dll.a'];

/** Keeps a file's name from being read as a flag, or as a file of flags. */
export function operand(path: string): string {
  return /^[-@]/.test(path) ? `./${path}` : path;
}

/** The files that a link may read besides its objects: libraries, and whatever its flags name. */
function linkedFiles(command: readonly string[]): string[] {
  const valuesOf = (flag: string): string[] =>
    command.flatMap((word, index) =>
      word.startsWith(flag) ? word.slice(2) || (command[index + 1] ?? []) : [],
    );
  const names = valuesOf('-l').flatMap((name) =>
    name.startsWith(':') ? name.slice(1) : LIBRARY_SUFFIXES.map((suffix) => `lib${name}${suffix}`),
  );
  const named = command
    .slice(1)
    .flatMap((word) => (/^[-@]/.test(word) ? word.split(/[,=@]/).slice(1) : word));
  return [
    ...valuesOf('-L').flatMap((folder) => names.map((name) => `${folder}/${name}`)),
    ...named.filter((word) => word !== '' && !word.startsWith('-')),
  ];
}

/** gcc, clang and whatever takes their flags. */
export class UnixCompiler implements Compiler {
  constructor(protected readonly settings: CompilerSettings) {}

  compile({ source, language, object, depfile, includeDirs, macros, extraArgs }: CompileJob): Invocation {
    const { tools, root, debug } = this.settings;
    const command = [
      ...(isCxx(language) ? tools.cxx : tools.c),
      ...macros.map((macro) => (typeof macro === 'string' ? `-U${macro}` : `-D${formatMacro(macro)}`)),
      ...includeDirs.map((folder) => `-I${folder || '.'}`),
      // Debug information would otherwise hold the project's place, and no two builds would be the same.
      ...(debug ? [] : [`-fdebug-prefix-map=${root}=.`]),
      ...['-MD', '-MF', operand(depfile), '-c', operand(source), '-o', operand(object)],
      ...extraArgs,
      ...(debug ? ['-g', '-O0'] : []),
    ];
    const searched = command.flatMap((word, index) =>
      word.startsWith('-I') ? word.slice(2) || (command[index + 1] ?? []) : [],
    );
    return {
      command,
      inputs: [source, ...command.filter((word) => word.startsWith('@')).map((word) => word.slice(1))],
      outputs: [object, depfile],
      depfile,
      searchFolders: [dirname(source), ...searched],
      missingHint: this.missingHint(isCxx(language)),
    };
  }

  archive(objects: readonly string[], output: string): Invocation {
    return {
      command: [...this.settings.tools.archive, ...[output, ...objects].map(operand)],
      inputs: [...objects],
      outputs: [output],
      missingHint: 'Install binutils, or name the archiver with AR.',
    };
  }

  link(job: LinkJob): Invocation[] {
    const { tools, debug } = this.settings;
    const start = [
      ...(job.isCxx ? tools.linkCxx : tools.linkC),
      ...(debug ? ['-g'] : []),
      ...job.objects.map(operand),
      ...job.libraryDirs.map((folder) => `-L${folder || '.'}`),
      // -Wl would split a folder's name at a comma.
      ...job.runtimeLibraryDirs.flatMap((folder) => ['-Xlinker', '-rpath', '-Xlinker', folder]),
      // Every symbol is exported here; naming one also takes it from a static library that nothing else needs.
      ...job.exportSymbols.flatMap((symbol) => ['-u', process.platform === 'darwin' ? `_${symbol}` : symbol]),
      ...job.libraries.map((name) => `-l${name}`),
    ];
    return [
      {
        command: [...start, '-o', operand(job.output), ...job.extraArgs],
        inputs: [...new Set([...job.objects, ...linkedFiles([...start, ...job.extraArgs])])],
        outputs: [job.output],
        missingHint: this.missingHint(job.isCxx),
      },
    ];
  }

  protected missingHint(forCxx: boolean): string {
    return forCxx
      ? 'Install a C++ compiler (Debian: apt install g++), or name one with CXX.'
      : 'Install a C compiler (Debian: apt install gcc), or name one with CC.';
  }
}
