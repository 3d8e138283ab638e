import type { StepWith } from '../../engine/command.js';
import type { OptionSpecs } from '../../engine/options.js';
import { badValue, type Origin, rankOf } from '../../project/origin.js';
import { kebabCase } from '../../project/words.js';
import { requireCompressors } from '../artifacts.js';
import { fileOption, LINUX_OPTIONS, relationsOption } from '../linux/options.js';

export const RPM_OPTIONS = {
  ...LINUX_OPTIONS,
  specOnly: { type: 'boolean', description: 'make only the spec file' },
  sourceOnly: { type: 'boolean', description: 'make only the source RPM' },
  binaryOnly: { type: 'boolean', description: 'make only the binary RPM' },
  specFile: fileOption('a spec to build instead of the generated one'),
  serial: { type: 'integer', aliases: ['epoch'], description: 'the epoch, which counts before the version' },
  group: { type: 'string', default: 'Development/Libraries', description: "the package's classification" },
  vendor: { type: 'string', description: "who makes the software (default: the project's contact)" },
  packager: { type: 'string', description: 'who made the package' },
  distributionName: {
    type: 'string',
    valueName: 'name',
    description: 'the Linux distribution that the package is for',
  },
  icon: fileOption('a GIF or XPM icon'),
  docFiles: { type: 'list', description: 'files and folders for /usr/share/doc, beside the readme' },
  changelog: { type: 'string', description: 'the changelog, or the file that holds it' },
  requires: relationsOption("more capabilities that it needs, as in 'curl, git >= 2.30'"),
  provides: relationsOption('capabilities that it provides'),
  conflicts: relationsOption('capabilities that cannot be installed beside it'),
  obsoletes: relationsOption('packages that it replaces'),
  buildRequires: relationsOption('capabilities that a rebuild of the source RPM needs'),
  preInstall: fileOption('a script that rpm runs before it installs the package'),
  postInstall: fileOption('a script that rpm runs after it installs the package'),
  preUninstall: fileOption('a script that rpm runs before it removes the package'),
  postUninstall: fileOption('a script that rpm runs after it removes the package'),
  verifyScript: fileOption("a script that 'rpm --verify' runs"),
  installScript: fileOption(
    "spec text for %install, which installs from the project's sdist and writes INSTALLED_FILES",
  ),
  prepScript: fileOption('spec text for %prep, with --install-script'),
  buildScript: fileOption('spec text for %build, with --install-script'),
  cleanScript: fileOption('spec text for %clean'),
  useRpmOptFlags: {
    type: 'boolean',
    aliases: ['rpmOptFlags'],
    description: "give those scripts rpm's compiler flags in CFLAGS",
  },
  python: {
    type: 'string',
    configOnly: true,
    valueName: 'program',
    description: 'the Python that the package is for (default: the chosen one)',
  },
  fixPython: {
    type: 'boolean',
    description: "put the chosen Python's own path in the package, not /usr/bin/python3",
  },
  useBzip2: { type: 'boolean', description: "compress the source RPM's archives with bzip2" },
  keepTemp: { type: 'boolean', short: 'k', description: "keep rpmbuild's folder" },
  rpmBase: {
    type: 'path',
    valueName: 'dir',
    description: 'the folder that rpmbuild works in (default: a temporary one)',
  },
  bdistBase: { type: 'path', valueName: 'dir', description: 'the folder that holds that one, as rpm' },
} as const satisfies OptionSpecs;

export type RpmStep = StepWith<typeof RPM_OPTIONS>;
type Key = keyof typeof RPM_OPTIONS;

/** The options that say nothing once the packager's own spec is used. */
const SPEC_KEYS: readonly Key[] = [
  ...(['specOnly', 'serial', 'group', 'vendor', 'packager', 'distributionName', 'changelog'] as const),
  ...([
    'requires',
    'provides',
    'conflicts',
    'obsoletes',
    'buildRequires',
    'autoreq',
    'dependencyMap',
  ] as const),
  ...(['preInstall', 'postInstall', 'preUninstall', 'postUninstall', 'verifyScript'] as const),
  ...(['installScript', 'prepScript', 'buildScript', 'cleanScript', 'useRpmOptFlags'] as const),
];

function refusal(origin: Origin, key: Key, other: Key, hint: string): Error {
  return badValue(
    { ...origin, key: undefined },
    `--${kebabCase(key)} cannot be used with --${kebabCase(other)}`,
    hint,
  );
}

/** The one of `--spec-only`, `--source-only` and `--binary-only` that the strongest source sets. */
export function onlyOutput({
  options,
  origins,
}: RpmStep): 'specOnly' | 'sourceOnly' | 'binaryOnly' | undefined {
  const [first, second] = (['specOnly', 'sourceOnly', 'binaryOnly'] as const)
    .filter((key) => options[key])
    .sort((a, b) => rankOf(origins[b]) - rankOf(origins[a]));
  if (first && second && origins[first].source === origins[second].source)
    throw refusal(origins[second], second, first, 'Keep one of them.');
  return first;
}

/** Refuses options that would have no effect together, and a machine without the tools. */
export function checkRpmOptions(step: RpmStep): void {
  const { options, origins } = step;
  const isSpecOnly = onlyOutput(step) === 'specOnly';
  for (const key of options.specFile ? SPEC_KEYS : []) {
    // A config file may well keep the settings that the spec was first generated from.
    const isIgnored = key === 'specOnly' ? isSpecOnly : origins[key].source === 'command line';
    if (isIgnored) throw refusal(origins[key], key, 'specFile', 'Say it in the spec file instead.');
  }
  for (const key of ['prepScript', 'buildScript', 'useRpmOptFlags'] as const) {
    if (!options[key] || options.installScript || options.specFile) continue;
    const hint =
      'Add --install-script to build inside rpmbuild; or use a hook, or CFLAGS, to change the build.';
    throw badValue(
      origins[key],
      'it could not change the package, which is built before rpmbuild runs',
      hint,
    );
  }
  if (isSpecOnly) return;
  step.host.requireProgram('rpmbuild', 'Install the package rpm-build (on Debian and Ubuntu: rpm).');
  if (options.useBzip2) requireCompressors(step, ['bztar']);
}
