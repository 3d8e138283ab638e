import type { Environment } from '../../../host/process.js';
import { canonicalName } from '../../metadata/names.js';
import { Unsupported } from '../unsupported.js';

const TOOLS = ['SETUPTOOLS_SCM', 'VCS_VERSIONING'];
const UNMATCHED = ['PRETEND_METADATA', 'OVERRIDES', 'IGNORE_VCS_ROOTS'];

/** The variable that gives a setting: the one for this project, the general one, or the first in another spelling. */
export function variableFor(env: Environment, setting: string, name: string | undefined): string | undefined {
  const general = TOOLS.map((tool) => `${tool}_${setting}`);
  if (name === undefined) return general.find((each) => env[each] !== undefined);
  const prefixes = general.map((each) => `${each}_FOR_`);
  const suffix = canonicalName(name).replaceAll('-', '_').toUpperCase();
  const respelled = prefixes.flatMap((prefix) =>
    Object.keys(env).filter(
      (each) => each.startsWith(prefix) && canonicalName(each.slice(prefix.length)) === canonicalName(name),
    ),
  );
  return [...prefixes.map((prefix) => prefix + suffix), ...general, ...respelled].find(
    (each) => env[each] !== undefined,
  );
}

export function checkVariables(env: Environment, name: string | undefined): void {
  for (const setting of UNMATCHED) {
    const variable = variableFor(env, setting, name);
    if (variable && env[variable])
      throw new Unsupported(`setuptools-scm is needed for the variable ${variable}`);
  }
}
