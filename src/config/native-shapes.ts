import { type ExtensionSpec, type LibrarySpec, type Macro, parseMacro } from '../project/extension.js';
import { badValue } from '../project/origin.js';
import { isRecord } from '../project/project.js';
import { flag } from './key-shapes.js';
import { listOf, objectOf, type Shape, text, wrongType } from './shapes.js';

const texts = listOf(text);

/** A name becomes a path in the build folder and a word of a command, so it may be neither `..` nor a flag. */
function nameLike(form: RegExp, example: string): Shape<string> {
  return {
    ...text,
    read(value, origin) {
      const name = text.read(value, origin);
      if (form.test(name)) return name;
      throw badValue(origin, `'${name}' is not a valid name`, `Write it like '${example}'.`);
    },
  };
}

const sources: Shape<string[]> = {
  ...texts,
  read(value, origin) {
    const paths = texts.read(value, origin);
    if (paths.length > 0) return paths;
    throw badValue(origin, 'the list of sources is empty', 'List at least one file.');
  },
};

const macros: Shape<Macro[]> = {
  read(value, origin) {
    const pairs = isRecord(value) ? Object.entries(value) : value;
    if (!Array.isArray(pairs)) throw wrongType(origin, 'a list of [name, value] pairs', value);
    return pairs.map((pair: unknown): Macro => {
      if (!Array.isArray(pair)) return parseMacro(text.read(pair, origin));
      const [name, definition = null] = pair;
      return [text.read(name, origin), definition === null ? null : String(definition)];
    });
  },
  schema: { type: ['array', 'object'] },
};

export const extension = objectOf<ExtensionSpec>(
  {
    name: nameLike(/^[\p{L}\p{N}_][\p{L}\p{N}_-]*([./][\p{L}\p{N}_-]+)*$/u, 'package.module'),
    sources,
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
  {
    name: nameLike(/^\w[\w.+-]*$/, 'geometry'),
    sources,
    includeDirs: texts,
    macros,
    cflags: texts,
    depends: texts,
  },
  ['name', 'sources'],
);

/** Also takes distutils' pair of a name and the rest. */
export const library: Shape<LibrarySpec> = {
  read: (value, origin) =>
    libraryObject.read(Array.isArray(value) ? { name: value[0], ...value[1] } : value, origin),
  schema: { anyOf: [libraryObject.schema, { type: 'array' }] },
};
