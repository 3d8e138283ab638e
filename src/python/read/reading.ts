import type { DescriptionScope } from '../../config/config-description.js';
import { KEYS, type Layer } from '../../config/keys.js';
import type { OptionSetting } from '../../config/settings.js';
import type { Listings } from '../../files/listings.js';
import type { Origin, Sourced } from '../../project/origin.js';
import type { DescriptionKey } from '../../project/project.js';
import type { Handover, HandoverStage, SetuptoolsFacts } from '../../project/python-facts.js';
import type { Reporter } from '../../project/reporter.js';

const IMPLIED: Record<HandoverStage, HandoverStage[]> = {
  metadata: ['sdist', 'build', 'install', 'wheel'],
  sdist: [],
  build: ['install', 'wheel'],
  install: ['wheel'],
  wheel: [],
};

/** What the readers of setup.cfg, setup.py and pyproject.toml gather beside their layers. */
export class Reading implements DescriptionScope {
  readonly filesRead = new Set<string>();
  readonly readOutside = new Set<Origin>();
  passOver?: DescriptionScope['passOver'];
  readonly options: OptionSetting[] = [];
  readonly facts: SetuptoolsFacts = {};
  readonly reasons: Handover['reasons'] = {};
  /** What the build needs, from [build-system] and setup_requires. */
  readonly requires: string[] = [];
  /** The warning for each keyword of setup() that nothing here knows. */
  readonly unknownKeywords = new Map<string, string>();
  /** The argument `use_scm_version` of setup(). */
  scmKeyword?: Sourced;
  /** Where each command is overridden in Python. */
  readonly overridden = new Map<string, string>();

  constructor(
    readonly root: string,
    readonly reporter: Reporter,
    readonly listings: Listings,
  ) {}

  /** The first reason for a stage is the one that the user hears. */
  handOver(stage: HandoverStage, reason: string): void {
    for (const each of [stage, ...IMPLIED[stage]]) this.reasons[each] ??= reason;
  }
}

export function put(layer: Layer, key: DescriptionKey, value: unknown, origin: Origin): void {
  if (value !== undefined) layer[key] = { value: KEYS[key].shape.read(value, origin), origin };
}
