import type { Language, Languages } from '../config/language.js';
import { NODE_LANGUAGE } from '../node/language.js';
import type { RuntimeName } from '../project/project.js';
import { RUNTIME_NAMES } from '../project/project.js';
import { PYTHON_LANGUAGE } from '../python/language.js';
import type { Runtime, RuntimeSetting } from '../runtime/runtime.js';

/** The one table of runtimes. A runtime's code is loaded only for a project that needs it. */
const RUNTIMES = {
  python: {
    ...PYTHON_LANGUAGE,
    load: async (setting: RuntimeSetting) =>
      new (await import('../python/runtime.js')).PythonRuntime(setting),
  },
  node: {
    ...NODE_LANGUAGE,
    load: async (setting: RuntimeSetting) => new (await import('../node/runtime.js')).NodeRuntime(setting),
  },
} satisfies Record<RuntimeName, Language & { load(setting: RuntimeSetting): Promise<Runtime> }>;

export const LANGUAGES: Languages = RUNTIMES;

type Loaded<Name extends RuntimeName> = ReturnType<(typeof RUNTIMES)[Name]['load']>;

/** What a format or a registry does in its own way for each runtime. The type checker lists a missing row. */
export type Shares<Share> = Readonly<Record<RuntimeName, () => Promise<Share>>>;

/** The runtimes of one run. Each is loaded when first asked for, so the interpreter starts at most once. */
export class Runtimes {
  private readonly loaded = new Map<RuntimeName, Promise<Runtime>>();

  constructor(private readonly setting: RuntimeSetting) {}

  get<Name extends RuntimeName>(name: Name): Loaded<Name> {
    if (!this.loaded.has(name)) this.loaded.set(name, RUNTIMES[name].load(this.setting));
    return this.loaded.get(name) as Loaded<Name>;
  }

  all(): Promise<Runtime[]> {
    return Promise.all(RUNTIME_NAMES.map((name): Promise<Runtime> => this.get(name)));
  }
}
