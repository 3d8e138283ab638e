import { machine } from 'node:os';
import type { ElfFile } from '../../compile/elf.js';
import type { StepWith } from '../../engine/command.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue, rankOf } from '../../project/origin.js';
import { someOf } from '../../project/words.js';
import { ARCHITECTURES, type Architecture, architectureNamed, runsOn } from './architectures.js';
import type { LINUX_OPTIONS } from './options.js';
import type { LinuxRules } from './rules.js';

type Context = StepWith<typeof LINUX_OPTIONS>;

/** The architecture that the options name: null for every machine, undefined if the contents decide. */
export function forcedArchitecture(
  { options, origins }: Context,
  rules: LinuxRules,
): Architecture | null | undefined {
  const isPlatform =
    !options.forceArch || (options.platName && rankOf(origins.platName) > rankOf(origins.forceArch));
  const key = isPlatform ? 'platName' : 'forceArch';
  const given = options[key];
  if (given === undefined) return undefined;
  if (['all', 'noarch'].includes(given) || (isPlatform && given === 'any')) return null;
  const name = isPlatform ? /^(?:many|musl)?linux(?:\d*|_\d+_\d+)[-_](.+)$/.exec(given)?.[1] : given;
  const architecture = architectureNamed(name ?? '');
  if (architecture) return architecture;
  const known = ARCHITECTURES.map((one) => (isPlatform ? `linux-${one.rpm}` : rules.architectureName(one)));
  throw badValue(
    origins[key],
    `'${given}' is not a known Linux architecture`,
    `The choices are ${known.join(', ')}.`,
  );
}

/** `binaries` are the package's ELF files by path; `isCompiled` says that the build made some of them. */
export function chooseArchitecture(
  step: Context,
  rules: LinuxRules,
  binaries: ReadonlyMap<string, ElfFile>,
  isCompiled: boolean,
): Architecture | undefined {
  if (isCompiled && process.platform !== 'linux') {
    throw new PkgsetupError(
      'config',
      'the extensions are compiled for this machine, which does not run Linux',
      {
        hint: `Make the ${rules.name} on Linux.`,
      },
    );
  }
  const fits = (architecture: Architecture): boolean =>
    [...binaries.values()].some((elf) => runsOn(elf, architecture));
  const forced = forcedArchitecture(step, rules);
  if (forced !== undefined) {
    if (binaries.size > 0 && !(forced && fits(forced))) {
      const where = forced ? `on ${rules.architectureName(forced)}` : 'on every machine';
      step.report.warn(`the package's compiled code will not run ${where}: ${someOf([...binaries.keys()])}`);
    }
    return forced ?? undefined;
  }
  if (binaries.size === 0 && !isCompiled) return undefined;
  const here = ARCHITECTURES.find(({ deb }) => deb === architectureNamed(machine())?.deb);
  if (here && (binaries.size === 0 || fits(here))) return here;
  const [first, ...others] = ARCHITECTURES.filter(fits);
  if (first && others.every((other) => other.machine === first.machine)) return first;
  throw new PkgsetupError(
    'config',
    `cannot tell the package's architecture from ${someOf([...binaries.keys()])}`,
    {
      hint: 'Name it with --force-arch.',
    },
  );
}
