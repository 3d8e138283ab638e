/** How Yarn or bun chooses files, as seen from what each packs. Patterns are those of an ignore file. */
export interface FileRules {
  title: string;
  never: string[];
  /** Left out, unless `files` names one outright. */
  clutter: string[];
  always: string[];
  /** Ships whatever an ignore file says, but not past `files`. */
  neverIgnored?: string[];
  /** The fields of package.json whose files always ship. */
  entryFields: string[];
  /** In each folder, the first file that is there of each group counts. */
  ignoreFiles: string[][];
  ignoresCase: boolean;
  /** The patterns that an entry of `files` comes to. */
  inclusion(entry: string): string[];
  /** Whether `files` switches off every ignore file and the clutter, not only the ignore file at the top. */
  filesDecideAlone: boolean;
  /** Whether a line with `!` outranks the lines after it too. */
  negationsWin: boolean;
  /** What an excluding pattern comes to in `folder`, if it is not what it says. Undefined if it has no effect. */
  exclusion?(pattern: string, folder: string): string | undefined;
  closingSlash: 'means nothing' | 'means a folder' | 'anchors';
}

/** Yarn does pack an .npmrc, which may hold a token. */
const NEVER = ['.git', '.hg', '/node_modules', '.npmrc'];
const LITTER = ['.DS_Store', '._*', '.*.swp', '.lock-wscript', '.wafpickle-*', 'npm-debug.log'];
const NPM_IGNORE_FILES = ['.npmignore', '.gitignore'];

export const YARN_1: FileRules = {
  title: 'Yarn',
  never: [...NEVER, 'node_modules', '.svn', 'CVS'],
  clutter: [...LITTER, ...NPM_IGNORE_FILES, 'yarn.lock', 'yarn-error.log', '.yarnrc', '.yarnrc.yml'],
  always: ['/package.json', '/{readme,license,licence,changes,changelog,history}*'],
  // Yarn 1 leaves out a command that `files` does not list, and the package then can't be installed.
  entryFields: ['main', 'bin'],
  ignoreFiles: [NPM_IGNORE_FILES, ['.yarnignore']],
  ignoresCase: true,
  inclusion: (entry) => [`/${entry}`],
  filesDecideAlone: true,
  closingSlash: 'means nothing',
  negationsWin: true,
};

export const LATER_YARN: FileRules = {
  title: 'Yarn',
  never: [
    ...[...NEVER, ...NPM_IGNORE_FILES, 'node_modules', '.github', '.DS_Store', '.#*', '.yarnrc.yml'],
    ...['/package.tgz', '/yarn.lock', '/.yarn/{cache,__virtual__,install-state.gz}'],
  ],
  clutter: [],
  always: ['/package.json', '/{readme,license,licence,changelog}{,.*}'],
  entryFields: ['main', 'module', 'browser', 'bin'],
  ignoreFiles: [NPM_IGNORE_FILES],
  ignoresCase: true,
  // A name with no slash matches files at any depth.
  inclusion: (entry) => [entry, ...(entry.endsWith('/**') ? [entry.slice(0, -2)] : [])],
  filesDecideAlone: false,
  negationsWin: true,
  closingSlash: 'anchors',
  exclusion(pattern, folder) {
    if (folder === '') return pattern.replace(/^\/?\*\*\//, '*/**/');
    // A leading slash means the top of the package, whichever folder the ignore file is in.
    return pattern.startsWith('/') ? undefined : pattern;
  },
};

export const BUN: FileRules = {
  title: 'bun',
  never: [...NEVER, '/{package-lock.json,yarn.lock,pnpm-lock.yaml,bun.lock,bun.lockb}'],
  clutter: [...LITTER, ...NPM_IGNORE_FILES, '.svn', 'CVS', '.env.production', 'bunfig.toml'],
  always: ['/package.json', '/{README,LICENSE,LICENCE}{,.*}'],
  neverIgnored: ['/CHANGELOG{,.*}'],
  entryFields: ['bin'],
  ignoreFiles: [NPM_IGNORE_FILES],
  ignoresCase: false,
  inclusion: (entry) => [`/${entry}`],
  filesDecideAlone: false,
  negationsWin: false,
  closingSlash: 'means a folder',
};
