import type { Environment } from '../host/process.js';

/** For the project's own code: no bytecode from its children either, and sets in the same order in every run. */
export function projectCodeEnvironment(env: Environment): Environment {
  return { PYTHONDONTWRITEBYTECODE: '1', PYTHONHASHSEED: env.PYTHONHASHSEED ?? '0' };
}
