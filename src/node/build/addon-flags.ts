import { dirname, join } from 'node:path';
import { isRecord, type Json, type JsonObject } from '../../project/project.js';
import { applyingBlocks, type GypVariables, readGypFile } from './gyp-file.js';

export interface AddonFlags {
  /** Some decide the layout of V8's objects, so they must be those of the Node that loads the addon. */
  defines: string[];
  cxx: string[];
}

const GYP_SYSTEMS: Readonly<Record<string, string>> = { darwin: 'mac', win32: 'win', sunos: 'solaris' };
const FLAG_KEYS = /"(defines|cflags_cc|CLANG_CXX_LANGUAGE_STANDARD)"/;
/** An addon may use exceptions and RTTI, although Node itself does not. */
const ONLY_FOR_NODE = ['-fno-exceptions', '-fno-rtti'];

/** How the Node of these headers was configured. */
function configuration(headers: string): GypVariables {
  const isRunning = headers === join(dirname(dirname(process.execPath)), 'include/node');
  const variables = isRunning ? undefined : readGypFile(join(headers, 'config.gypi'))?.variables;
  return { ...(isRecord(variables) ? variables : process.config.variables) };
}

/** A name that ends in `%` gives a default, and a later one overrides an earlier. */
function variablesOf(common: JsonObject, configured: GypVariables, file: string): GypVariables {
  const merged = (blocks: readonly JsonObject[]): GypVariables => {
    const pairs = blocks.flatMap((block) => Object.entries(block));
    const defaults = pairs.flatMap(([name, value]) =>
      name.endsWith('%') ? [[name.slice(0, -1), value]] : [],
    );
    return { ...Object.fromEntries(defaults), ...configured, ...Object.fromEntries(pairs) };
  };
  const own = isRecord(common.variables) ? (common.variables as JsonObject) : {};
  return merged(applyingBlocks(own, merged([own]), /"(v8_enable_|clang)\w*%?":/, file));
}

/** What common.gypi among Node's headers asks of an addon. Undefined for headers without one. */
export function addonFlags(headers: string): AddonFlags | undefined {
  const file = join(headers, 'common.gypi');
  const common = readGypFile(file);
  if (!common) return undefined;
  const OS = GYP_SYSTEMS[process.platform] ?? process.platform;
  const variables = variablesOf(common, { ...configuration(headers), OS }, file);
  const blocks = applyingBlocks(common.target_defaults, variables, FLAG_KEYS, file);
  const words = (values: (Json | undefined)[]): string[] =>
    // `<(name)` is for gyp to fill in, and only Node's own build uses it.
    [...new Set(values.flat())].filter(
      (word): word is string => typeof word === 'string' && !/[<>][!@]*\(/.test(word),
    );
  const xcode = blocks.map(({ xcode_settings: settings }) =>
    isRecord(settings) ? (settings as JsonObject).CLANG_CXX_LANGUAGE_STANDARD : undefined,
  );
  const cxx = [
    ...words(blocks.map((block) => block.cflags_cc)),
    ...words(xcode).map((name) => `-std=${name}`),
  ];
  return {
    defines: words(blocks.map((block) => block.defines)),
    cxx: cxx.filter((flag) => !ONLY_FOR_NODE.includes(flag)),
  };
}
