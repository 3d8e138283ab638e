import type { ExtensionSpec, LibrarySpec, Macro } from '../project/extension.js';
import { isRecord } from '../project/project.js';
import { flag } from './key-shapes.js';
import { listOf, objectOf, type Shape, text, wrongType } from './shapes.js';

const texts = listOf(text);

const macros: Shape<Macro[]> = {
  read(value, origin) {
    const pairs = isRecord(value) ? Object.entries(value) : value;
    if (!Array.isArray(pairs)) throw wrongType(origin, 'a list of [name, value] pairs', value);
    return pairs.map((pair: unknown): Macro => {
      const [name, definition = null] = Array.isArray(pair) ? pair : [pair];
      return [text.read(name, origin), definition === null ? null : String(definition)];
    });
  },
  schema: { type: ['array', 'object'] },
};

export const extension = objectOf<ExtensionSpec>(
  {
    name: text,
    sources: texts,
    includeDirs: texts,
    defineMacros: macros,
    undefMacros: texts,
    libraryDirs: texts,
    libraries: texts,
    runtimeLibraryDirs: texts,
    extraObjects: texts,
    extraCompileArgs: texts,
    extraLinkArgs: texts,
    exportSymbols: texts,
    swigOpts: texts,
    depends: texts,
    language: text,
    optional: flag,
    pyLimitedApi: flag,
  },
  ['name', 'sources'],
);

const libraryObject = objectOf<LibrarySpec>(
  { name: text, sources: texts, includeDirs: texts, macros, cflags: texts, depends: texts },
  ['name', 'sources'],
);

/** Also takes distutils' pair of a name and the rest. */
export const library: Shape<LibrarySpec> = {
  read: (value, origin) =>
    libraryObject.read(Array.isArray(value) ? { name: value[0], ...value[1] } : value, origin),
  schema: { anyOf: [libraryObject.schema, { type: 'array' }] },
};
