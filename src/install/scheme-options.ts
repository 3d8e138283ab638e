import { resolve } from 'node:path';
import type { Run } from '../engine/command.js';
import type { OptionSpec, OptionSpecs } from '../engine/options.js';
import { badValue, rankOf } from '../project/origin.js';
import type { Installer } from '../runtime/installing.js';
import { PARTS, type Part, type Payload } from '../target/payload.js';
import { computeScheme, expandPath, type Scheme, type SchemeRequest } from '../target/scheme.js';

function folder(description: string) {
  return {
    type: 'string',
    valueName: 'dir',
    inherit: ['install'],
    description,
  } as const satisfies OptionSpec;
}

/** Every command that works on an installed distribution takes these, and sees those of [install]. */
export const SCHEME_OPTIONS = {
  user: { type: 'boolean', inherit: ['install'], description: "use the user scheme, in this user's home" },
  home: folder('use the home scheme, under this folder'),
  prefix: folder('use the prefix scheme, under this folder'),
  execPrefix: folder('with --prefix: the prefix for compiled code'),
  installBase: folder('the base for the --install-* folders; those not given follow the home scheme'),
  installPlatbase: folder('with --install-base: the base for compiled code'),
  installPurelib: folder('the folder for modules without compiled code'),
  installPlatlib: folder('the folder for modules with compiled code'),
  installLib: folder('the folder for all modules'),
  installScripts: folder('the folder for scripts'),
  installData: folder('the folder for data files'),
  installHeaders: folder('the folder for C headers'),
  root: folder('work under this folder, as if it were /'),
} as const satisfies OptionSpecs;

export const INSTALL_DIR = {
  type: 'string',
  short: 'd',
  valueName: 'dir',
  description: 'the folder to install into',
} as const;

const PART_FOLDERS = {
  lib: 'installLib',
  scripts: 'installScripts',
  data: 'installData',
  headers: 'installHeaders',
} as const satisfies Record<Part, keyof SchemeRequest>;

export interface SchemeChoice {
  scheme: Scheme;
  /** `--root`, absolute. */
  root?: string;
  /** The parts whose folder an option has named. */
  redirected: Part[];
}

/** An empty base cancels a configured one. Alone, it is likely an unset shell variable, and must not mean the system. */
function refuseEmptyBase({ configuration }: Run, command: string): void {
  const bases = ['install', command]
    .flatMap((section) => configuration.settings.of(section))
    .filter(({ name }) => /^(home|prefix|install.?base)$/i.test(name));
  const empty = bases.find(({ value, origin }) => value === '' && origin.source === 'command line');
  if (empty && bases.every(({ value }) => value === ''))
    throw badValue(
      empty.origin,
      'the value is empty',
      'Name a folder, or drop the option to use the default scheme.',
    );
}

/** Where the options of `command`, and of `install`, put a distribution. */
export async function chooseScheme(
  run: Run,
  command: string,
  installer: Installer,
  distribution: Pick<Payload, 'name' | 'version'>,
): Promise<SchemeChoice> {
  const { values, origins } = run.optionsOf([command], SCHEME_OPTIONS);
  const keys = Object.keys(values) as (keyof typeof values)[];
  const request: SchemeRequest = Object.fromEntries(
    keys.filter((key) => values[key]).map((key) => [key, { value: values[key], origin: origins[key] }]),
  );
  const { env, home } = run.host;
  const table = await installer.schemeTable(distribution);
  const absolute = (value: string, origin: typeof origins.root): string =>
    resolve(run.root, expandPath({ value, origin }, home, { ...table.variables, HOME: home, ...env }));
  for (const [part, key] of Object.entries(PART_FOLDERS)) {
    const own = run.optionsOf([`install_${part}`], { installDir: INSTALL_DIR });
    const [value, origin] = [own.values.installDir, own.origins.installDir];
    if (value && rankOf(origin) >= rankOf(origins[key])) {
      request[key] = { value: /\$\{?(plat)?base\b/.test(value) ? value : absolute(value, origin), origin };
    }
  }
  const scheme = computeScheme(table, request, { env, home, cwd: run.root });
  if (scheme.kind === 'default' && !values.root) refuseEmptyBase(run, command);
  return {
    scheme,
    root: values.root && absolute(values.root, origins.root),
    redirected: PARTS.filter(
      (part) =>
        request[PART_FOLDERS[part]] ?? (part === 'lib' && request.installPurelib && request.installPlatlib),
    ),
  };
}
