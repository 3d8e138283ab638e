import type { RuntimeName } from '../project/project.js';
import type { NodeRuntime } from './node/runtime.js';
import type { PythonRuntime } from './python/runtime.js';
import type { RuntimeSetting } from './runtime.js';

interface RuntimeClasses {
  python: PythonRuntime;
  node: NodeRuntime;
}

const LOADERS: { [Name in RuntimeName]: (setting: RuntimeSetting) => Promise<RuntimeClasses[Name]> } = {
  python: async (setting) => new (await import('./python/runtime.js')).PythonRuntime(setting),
  node: async (setting) => new (await import('./node/runtime.js')).NodeRuntime(setting),
};

export const RUNTIME_NAMES = Object.keys(LOADERS) as RuntimeName[];

/** The runtimes of one run. Each is loaded when first asked for, so the interpreter starts at most once. */
export class Runtimes {
  private readonly loaded = new Map<RuntimeName, Promise<unknown>>();

  constructor(private readonly setting: RuntimeSetting) {}

  get<Name extends RuntimeName>(name: Name): Promise<RuntimeClasses[Name]> {
    if (!this.loaded.has(name)) this.loaded.set(name, LOADERS[name](this.setting));
    return this.loaded.get(name) as Promise<RuntimeClasses[Name]>;
  }
}
