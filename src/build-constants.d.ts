/** The names of the files in commands/, separated by spaces. */
declare const BUILTIN_COMMANDS: string;
declare const PKGSETUP_VERSION: string;
/** Where templates/ is, relative to the running module. */
declare const TEMPLATES_URL: string;
