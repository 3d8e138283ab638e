/** The names of the files in commands/, separated by spaces. */
declare const BUILTIN_COMMANDS: string;
declare const PKGSETUP_VERSION: string;
/** Where templates/ is, relative to the running module. */
declare const TEMPLATES_URL: string;
/** Node's own `import()`, which the loader hands in: code that comes from V8's cache has none. */
declare function importModule(url: string): Promise<Record<string, unknown>>;

/** The `suffixes` of every src/formats/NAME/format.ts, with spaces between them. */
declare const ARTIFACT_SUFFIXES: string;
/** The folders of src/formats that have a recognise.ts, with spaces between them. */
declare const RECOGNISED_FORMATS: string;
