import type { Host } from '../../host/host.js';
import { PkgsetupError } from '../../project/errors.js';
import { helperCommand, type Interpreter } from '../interpreter.js';
import { formatTag, interpreterTag, type WheelTag } from './tag.js';

/** What templates/python/system_abi.py reports. */
interface SystemAbi {
  /** `manylinux`, `musllinux` or `macosx`. */
  family: string;
  /** Of the C library, or of macOS. */
  version: string;
  machine: string;
}

const OLDER_NAMES: Record<string, string> = {
  manylinux1: 'manylinux_2_5',
  manylinux2010: 'manylinux_2_12',
  manylinux2014: 'manylinux_2_17',
};
/** The macOS builds that hold code for several machines. */
const FAT_BUILDS: Record<string, string[]> = {
  x86_64: ['universal2', 'universal', 'intel', 'fat64', 'fat3'],
  arm64: ['universal2'],
};

function platformFits(platform: string, system: SystemAbi): boolean {
  const modern = platform.replace(/^manylinux\d+/, (name) => OLDER_NAMES[name] ?? name);
  const [, family, major, minor, machine = ''] = /^([a-z]+)_(\d+)_(\d+)_(.+)$/.exec(modern) ?? [];
  const [ownMajor = 0, ownMinor = 0] = system.version.split('.').map((part) => Number.parseInt(part, 10));
  const isOldEnough =
    Number(major) === ownMajor ? Number(minor) <= ownMinor : family === 'macosx' && Number(major) < ownMajor;
  const machines = [system.machine, ...((family === 'macosx' && FAT_BUILDS[system.machine]) || [])];
  return family === system.family && isOldEnough && machines.includes(machine);
}

function interpreterFits(python: string, abi: string, interpreter: Interpreter): boolean {
  const own = interpreterTag(interpreter);
  const [, kind, minor = ''] = /^(py|cp)3(\d*)$/.exec(python) ?? [];
  const isOldEnough = Number(minor) <= Number(interpreter.version.split('.')[1]);
  if (abi === 'none') return python === own.python || (kind === 'py' && isOldEnough);
  if (abi !== 'abi3') return python === own.python && abi === own.abi;
  // A free-threaded build has no stable ABI.
  const hasStableAbi = own.python.startsWith('cp') && !interpreter.abiFlags.includes('t');
  return hasStableAbi && kind === 'cp' && Number(minor) >= 2 && isOldEnough;
}

async function fits(host: Host, interpreter: Interpreter, tag: WheelTag): Promise<boolean> {
  const abis = tag.abi
    .split('.')
    .filter((abi) => tag.python.split('.').some((python) => interpreterFits(python, abi, interpreter)));
  const platforms = tag.platform.split('.');
  if (abis.length === 0) return false;
  if (platforms.includes(interpreterTag(interpreter).platform)) return true;
  if (platforms.includes('any')) return abis.includes('none');
  const { stdout } = await host.query(helperCommand(interpreter.executable, 'system_abi.py'));
  const system: SystemAbi = JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
  return platforms.some((platform) => platformFits(platform, system));
}

export async function checkWheelTag(
  host: Host,
  interpreter: Interpreter,
  tag: WheelTag,
  file: string,
): Promise<void> {
  if (await fits(host, interpreter, tag)) return;
  const own = formatTag(interpreterTag(interpreter));
  throw new PkgsetupError(
    'incompatible',
    `the wheel's tag ${formatTag(tag)} does not suit ${interpreter.executable} (${own})`,
    {
      file,
      hint: 'Get the wheel for this interpreter and platform, install the sdist, or name another interpreter with --python.',
    },
  );
}
