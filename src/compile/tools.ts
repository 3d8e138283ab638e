import type { Environment } from '../host/process.js';
import { splitWords } from '../project/shell-words.js';

/** The settings that a runtime or a compiler starts from, named and written as in a makefile. */
export type ToolDefaults = Record<
  'CC' | 'CXX' | 'CFLAGS' | 'CCSHARED' | 'LDSHARED' | 'AR' | 'ARFLAGS',
  string
> & { CXXFLAGS?: string };

/** The start of each kind of command: the program and its standing flags. */
export interface Tools {
  c: string[];
  cxx: string[];
  linkC: string[];
  linkCxx: string[];
  archive: string[];
}

/** C flags that a C++ compiler complains of. */
const ONLY_FOR_C = /^-(std=(c|gnu)\d+|W(error=)?(strict-prototypes|implicit-function-declaration))$/;

/** The words that name the program, as `ccache gcc` does: all before the first flag. */
export function programWords(command: readonly string[]): string[] {
  const firstFlag = command.findIndex((word) => word.startsWith('-'));
  return command.slice(0, firstFlag < 0 ? undefined : firstFlag);
}

/** Applies CC, CFLAGS and their kin to the defaults. */
export function resolveTools(defaults: ToolDefaults, env: Environment): Tools {
  const given = (key: string): string[] | undefined =>
    env[key]?.trim() ? splitWords(env[key], { key: `$${key}` }) : undefined;
  const usual = (key: keyof ToolDefaults): string[] => splitWords(defaults[key] ?? '', { key });
  const chosen = (key: keyof ToolDefaults): string[] => given(key) ?? usual(key);

  const usualLinker = usual('LDSHARED');
  const linksWithCc = usual('CC').every((word, index) => usualLinker[index] === word);
  const linker =
    given('LDSHARED') ??
    (linksWithCc ? [...chosen('CC'), ...usualLinker.slice(usual('CC').length)] : usualLinker);
  const linkerFlags =
    linksWithCc && !given('LDSHARED')
      ? usualLinker.slice(usual('CC').length)
      : linker.slice(programWords(linker).length);
  const cxxLinker = given('LDCXXSHARED') ?? [...chosen('CXX'), ...linkerFlags];

  const preprocessor = given('CPPFLAGS') ?? [];
  const cFlags = [...(given('CFLAGS') ?? []), ...preprocessor];
  const forCxx = (flags: string[] = []): string[] => flags.filter((flag) => !ONLY_FOR_C.test(flag));
  const cxxFlags = [...(given('CXXFLAGS') ?? forCxx(given('CFLAGS'))), ...preprocessor];
  const linkFlags = given('LDFLAGS') ?? [];
  return {
    c: [...chosen('CC'), ...usual('CFLAGS'), ...cFlags, ...usual('CCSHARED')],
    cxx: [
      ...chosen('CXX'),
      ...forCxx(usual('CFLAGS')),
      ...usual('CXXFLAGS'),
      ...cxxFlags,
      ...usual('CCSHARED'),
    ],
    linkC: [...linker, ...linkFlags, ...cFlags],
    linkCxx: [...cxxLinker, ...linkFlags, ...cxxFlags],
    archive: [...chosen('AR'), ...chosen('ARFLAGS')],
  };
}
