import type { OptionSpecs } from './options.js';

/** These also work in a config file's [global] section. */
export const GLOBAL_OPTIONS = {
  dryRun: { type: 'boolean', short: 'n', description: 'print what the run would do, and change nothing' },
  verbose: { type: 'boolean', short: 'v', description: 'print every file' },
  quiet: { type: 'boolean', short: 'q', description: 'print only results, warnings and errors' },
  json: { type: 'boolean', description: 'print one JSON document, and nothing else, on standard output' },
  python: { type: 'string', valueName: 'program', description: 'the Python interpreter to use' },
  offline: { type: 'boolean', description: 'download nothing, and connect to no registry' },
  useBackend: { type: 'boolean', description: "have a Python project's own build backend build it" },
  ignoreScripts: {
    type: 'boolean',
    description: "don't run the prepack, prepare and postpack scripts of package.json",
  },
  commandPackages: {
    type: 'list',
    valueName: 'modules',
    description: 'packages or files that export more commands',
  },
} as const satisfies OptionSpecs;

/** These decide which config is read, or whether anything runs, so only the command line takes them. */
export const STARTUP_OPTIONS = {
  directory: {
    type: 'string',
    short: 'C',
    valueName: 'dir',
    description: 'run as if started in this folder',
  },
  set: {
    type: 'list',
    valueName: 'key=value',
    description: 'override a key of the description; may be repeated',
  },
  workspaces: { type: 'boolean', description: 'run the commands on every member of the workspace' },
  workspace: {
    type: 'list',
    valueName: 'name',
    description: 'run them on the member of this name or folder, or those that match; may be repeated',
  },
  userCfg: { type: 'boolean', default: true, description: 'read the personal config files' },
  help: { type: 'boolean', short: 'h', description: 'show help, for the commands that follow or precede it' },
  helpCommands: { type: 'boolean', description: 'list the commands' },
  version: { type: 'boolean', description: "print pkgsetup's version" },
} as const satisfies OptionSpecs;
