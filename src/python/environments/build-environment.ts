import { delimiter } from 'node:path';
import { withoutCredentials } from '../../host/download.js';
import { searchPath } from '../../host/which.js';
import { messageOf, PkgsetupError } from '../../project/errors.js';
import type { ChosenPython } from '../interpreter.js';
import { evaluateMarker } from '../metadata/markers.js';
import { canonicalName } from '../metadata/names.js';
import { formatRequirement, parseRequirement, type Requirement } from '../metadata/requirements.js';
import { InstalledDistributions } from './installed.js';
import type { BuildEnvironment, Needs } from './needs.js';

/** The requirements whose markers hold, without those markers. */
function applicableRequirements(
  requires: readonly string[],
  markers: Readonly<Record<string, string>>,
): Requirement[] {
  return requires.flatMap((text) => {
    try {
      const { marker, ...requirement } = parseRequirement(text);
      return !marker || evaluateMarker(marker, markers) ? [requirement] : [];
    } catch (error) {
      throw new PkgsetupError(
        'config',
        withoutCredentials(`the build requirement '${text}': ${messageOf(error)}`),
        {
          hint: 'Write it like hatchling>=1.20, in [build-system] requires or setup_requires.',
        },
      );
    }
  });
}

function firstUnmet(installed: InstalledDistributions, wanted: Requirement[]): Requirement | undefined {
  return wanted.find((requirement) => requirement.url || !installed.meets(requirement));
}

/** Whether `environment`, or else the chosen interpreter, has all of `requires`. */
export async function meetsAll(
  python: ChosenPython,
  requires: readonly string[],
  environment?: BuildEnvironment,
): Promise<boolean> {
  const { searchPath, markers } = await python.interpreter();
  const installed = environment?.installed ?? new InstalledDistributions(searchPath, markers);
  return !firstUnmet(installed, applicableRequirements(requires, markers));
}

/** The chosen interpreter if it meets the requirements, else an isolated environment. */
export async function buildEnvironment(python: ChosenPython, needs: Needs): Promise<BuildEnvironment> {
  const interpreter = await python.interpreter();
  const installed = new InstalledDistributions(interpreter.searchPath, interpreter.markers);
  const wanted = applicableRequirements(needs.requires, interpreter.markers);
  const unmet = firstUnmet(installed, wanted);
  if (!unmet) {
    // A backend such as uv_build or maturin starts a program that was installed with it.
    const folders = searchPath(python.setting.host.env);
    const PATH = (
      interpreter.isVirtual
        ? [interpreter.paths.scripts, ...folders]
        : [...folders, interpreter.paths.scripts]
    ).join(delimiter);
    return { program: interpreter.executable, env: { PATH }, isIsolated: false, installed };
  }
  const version = installed.versionOf(unmet.name);
  const problem = `${formatRequirement(unmet)} is not installed for ${python.program}${version ? `, which has ${unmet.name} ${version}` : ''}`;
  const requires = new Set(
    wanted.map((each) => formatRequirement({ ...each, name: canonicalName(each.name) })),
  );
  const { isolatedEnvironment } = await import('./isolated.js');
  return isolatedEnvironment(python, { ...needs, requires: [...requires] }, problem);
}
