import type { OptionSpecs, OptionValues } from '../../engine/options.js';
import { statOf } from '../../files/source-tree.js';
import { badValue, type Origin, rankOf, type Sourced } from '../../project/origin.js';

/** What every format takes that can hold an application's dependencies. */
export const BUNDLE_OPTIONS = {
  bundle: {
    type: 'boolean',
    inherit: ['bdist'],
    description: 'put the dependencies inside, and fetch those that are missing or locked',
  },
  lock: {
    type: 'path',
    valueName: 'file',
    inherit: ['bdist'],
    description: 'bundle the dependencies that this lock file lists',
  },
  extras: {
    type: 'list',
    valueName: 'names',
    inherit: ['bdist'],
    description: "also bundle these extras' dependencies",
  },
} as const satisfies OptionSpecs;

export const RUNTIME_OPTIONS = {
  runtimeBinary: {
    type: 'path',
    valueName: 'file',
    description: "the Node or Python to bundle, which may be another platform's (default: the one in use)",
  },
  runtimeDir: { type: 'path', valueName: 'dir', description: 'the folder of the Node or Python to bundle' },
} as const satisfies OptionSpecs;

export const BUNDLE_RUNTIME = {
  type: 'boolean',
  inherit: ['bdist'],
  description: 'as --bundle, and put Python or Node itself inside too',
} as const;

/** For a format that holds the runtime only if it is asked to. */
export const BUNDLE_RUNTIME_OPTIONS = {
  ...BUNDLE_OPTIONS,
  bundleRuntime: BUNDLE_RUNTIME,
  ...RUNTIME_OPTIONS,
} as const satisfies OptionSpecs;

interface Given<Specs extends OptionSpecs> {
  options: OptionValues<Specs>;
  origins: Record<keyof Specs, Origin>;
}

/** The runtime to bundle, by its program or its folder. */
export type NamedRuntime = Sourced<string> & { isFolder: boolean };

export interface DependencyChoice {
  fetch: boolean;
  lock?: string;
  extras: readonly string[];
}

export interface BundleChoice extends DependencyChoice {
  /** The option that asks for the bundle. */
  origin: Origin;
  /** Set if the runtime goes inside too. */
  runtime?: { named?: NamedRuntime };
}

export function namedRuntime({ options, origins }: Given<typeof RUNTIME_OPTIONS>): NamedRuntime | undefined {
  const { runtimeBinary, runtimeDir } = options;
  const order =
    runtimeBinary && runtimeDir ? rankOf(origins.runtimeDir) - rankOf(origins.runtimeBinary) : undefined;
  if (order === 0)
    throw badValue(origins.runtimeDir, '--runtime-binary names a runtime too', 'Keep one of them.');
  const isFolder = order === undefined ? runtimeDir !== undefined : order > 0;
  const [value, origin] = isFolder
    ? [runtimeDir, origins.runtimeDir]
    : [runtimeBinary, origins.runtimeBinary];
  if (value === undefined) return undefined;
  const stats = statOf(value);
  if (!stats) throw badValue(origin, `${value} does not exist`, 'Correct the path.');
  if (stats.isDirectory() === isFolder) return { value, origin, isFolder };
  throw badValue(
    origin,
    `${value} is a ${isFolder ? 'file' : 'folder'}`,
    `Use --runtime-${isFolder ? 'binary' : 'dir'}.`,
  );
}

/** `--no-bundle` outranks what a config file implies. */
function implies({ options, origins }: Given<typeof BUNDLE_OPTIONS>, origin: Origin): boolean {
  return options.bundle || origins.bundle.source === 'default' || rankOf(origin) >= rankOf(origins.bundle);
}

export function dependencyChoice(given: Given<typeof BUNDLE_OPTIONS>): DependencyChoice {
  const { options, origins } = given;
  const lock = options.lock && implies(given, origins.lock) ? options.lock : undefined;
  if (lock && !statOf(lock)?.isFile())
    throw badValue(origins.lock, `${lock} is not a file`, 'Correct the path.');
  return { fetch: options.bundle || lock !== undefined, lock, extras: options.extras };
}

/** Undefined if the package is to hold no bundle. */
export function bundleChoice(given: Given<typeof BUNDLE_OPTIONS>): BundleChoice | undefined {
  const { options, origins } = given;
  const choice = dependencyChoice(given);
  if (choice.fetch) return { ...choice, origin: options.bundle ? origins.bundle : origins.lock };
  if (choice.extras.length > 0 && origins.extras.source === 'command line')
    throw badValue(origins.extras, 'only a bundle holds extras', 'Add --bundle.');
  return undefined;
}

export function bundleOrRuntimeChoice(given: Given<typeof BUNDLE_RUNTIME_OPTIONS>): BundleChoice | undefined {
  const { options, origins } = given;
  if (options.bundleRuntime && implies(given, origins.bundleRuntime)) {
    const runtime = { named: namedRuntime(given) };
    return { ...dependencyChoice(given), fetch: true, origin: origins.bundleRuntime, runtime };
  }
  const named = namedRuntime(given);
  if (named?.origin.source === 'command line')
    throw badValue(named.origin, 'no runtime is bundled', 'Add --bundle-runtime.');
  return bundleChoice(given);
}
