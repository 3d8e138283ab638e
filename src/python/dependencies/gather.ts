import { fileURLToPath } from 'node:url';
import { statOf } from '../../files/source-tree.js';
import { staleLock, withoutCredentials } from '../../host/download.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';
import type { DependencyRequest } from '../../runtime/dependencies.js';
import type { Payload } from '../../target/payload.js';
import type { InstalledDistribution } from '../install/site-packages.js';
import type { ChosenPython } from '../interpreter.js';
import { canonicalName } from '../metadata/names.js';
import type { Requirement } from '../metadata/requirements.js';
import {
  type Candidate,
  type Closure,
  closureOf,
  describeUnmet,
  extrasOf,
  type Markers,
  requirementsFor,
  withoutMarker,
} from './closure.js';
import { findLock, openLock } from './lock-files.js';
import { checkPins, fetchPins, pinsFor } from './locked.js';
import { byName } from './neighbours.js';
import { fetchDistributions, type OtherPython } from './resolver.js';
import { type UvSources, uvSources } from './siblings.js';

/** A distribution that is installed on this machine, or one that was fetched or built. */
export type Found = InstalledDistribution | Payload;

export interface Surroundings {
  markers: Markers;
  other?: OtherPython;
  /** A later one outranks an earlier. */
  atHand: readonly Found[];
  /** What the same lock file has already given. */
  held?: readonly Payload[];
}

/** Finds one application's dependencies: from a lock file, or at hand with the rest fetched. */
export class Gathering {
  /** Whether a lock file decides, so that no other versions can be tried. */
  isLocked = false;
  private readonly extras: string[];
  private readonly requirements: Requirement[];
  private readonly siblings = new Map<string, Payload>();

  private constructor(
    private readonly python: ChosenPython,
    private readonly request: DependencyRequest,
    private readonly around: Surroundings,
    private readonly sources: UvSources,
  ) {
    this.extras = extrasOf(request.payload, request.extras);
    this.requirements = requirementsFor(request.payload, this.extras, around.markers);
  }

  static async open(
    python: ChosenPython,
    request: DependencyRequest,
    around: Surroundings,
  ): Promise<Gathering> {
    return new Gathering(
      python,
      request,
      around,
      await uvSources(request.isUnpacked ? undefined : request.folder, python.setting.workspaces),
    );
  }

  readonly isOverridden = (name: string): boolean => this.sources.overridden.has(name);

  /** Builds each sibling that the requirements lead to. */
  async closure(pool: readonly Found[], excuses = false): Promise<Closure<Found>> {
    const { payload, buildSibling } = this.request;
    for (;;) {
      const known = byName<Found>(pool, this.siblings.values());
      const closure = closureOf(
        payload,
        this.requirements,
        (name) => known.get(name),
        this.around.markers,
        (name) => excuses && this.isOverridden(name),
      );
      const due = [...closure.followed.values()].flat().flatMap((requirement) => {
        const name = canonicalName(requirement.name);
        const path = requirement.url?.startsWith('file:///') ? fileURLToPath(requirement.url) : undefined;
        const folder =
          this.sources.folders.get(name) ?? (path && statOf(path)?.isDirectory() ? path : undefined);
        const isDue = folder && !this.siblings.has(name) && name !== canonicalName(payload.name);
        return isDue ? [{ name, folder }] : [];
      });
      if (due.length === 0) return closure;
      for (const { name, folder } of due) this.siblings.set(name, await buildSibling(folder));
    }
  }

  /** `constraints` are ranges that the resolver must keep to. */
  async fetch(constraints: readonly Requirement[] = []): Promise<Found[]> {
    const { folder, lock } = this.request;
    const path =
      lock ??
      (folder && this.requirements.length > 0 ? findLock(folder, this.sources.workspaceRoot) : undefined);
    this.isLocked = path !== undefined;
    return [...(await (path ? this.locked(path) : this.unlocked(constraints))).found.values()];
  }

  private async locked(path: string): Promise<Closure<Found>> {
    const { python, extras, request, around } = this;
    const { name } = request.payload;
    const isFetched = (each: { name: string }): boolean =>
      !this.siblings.has(canonicalName(each.name)) && canonicalName(each.name) !== canonicalName(name);
    await this.closure([]);
    const requirements = this.requirements.filter(
      (each) => isFetched(each) && !this.isOverridden(canonicalName(each.name)),
    );
    const lock = await openLock(python, path, { name, extras, requirements });
    const pins = pinsFor(lock, around.markers, extras);
    checkPins(lock, pins, name, requirements);
    for (const pin of pins) if (pin.folder) this.sources.folders.set(canonicalName(pin.name), pin.folder);
    const held = byName(around.held ?? []);
    const remote = pins.filter((pin) => isFetched(pin) && !pin.folder && !held.has(canonicalName(pin.name)));
    const closure = await this.closure(
      [
        ...held.values(),
        ...(await fetchPins(python, lock, remote, { cwd: request.folder, other: around.other })),
      ],
      true,
    );
    if (closure.unmet.length > 0) throw staleLock(closure.unmet.map(describeUnmet), lock.shown);
    return closure;
  }

  private async unlocked(constraints: readonly Requirement[]): Promise<Closure<Found>> {
    const { python, request, around } = this;
    const wanted = new Set<string>();
    let pool = around.atHand;
    // pip reads markers for this machine, so for another it may take a second round.
    for (let round = 0; ; round++) {
      const closure = await this.closure(pool, round > 0);
      if (closure.unmet.length === 0) return closure;
      const own = byName<Candidate>([request.payload], this.siblings.values());
      const isOwn = ({ name }: Requirement): boolean => own.has(canonicalName(name));
      const asked = [...own.keys()].flatMap((name) => closure.followed.get(name) ?? []);
      const unmet = closure.unmet.map(({ requirement }) => requirement);
      const before = wanted.size;
      for (const each of [...asked, ...(round > 0 || around.other ? unmet : [])])
        if (!isOwn(each)) wanted.add(withoutMarker(each));
      if (wanted.size === before || unmet.some(isOwn)) {
        const lines = closure.unmet.map(describeUnmet).join('\n  ').replaceAll('it has', 'there is');
        throw new PkgsetupError('dependency', withoutCredentials(`dependencies can't be met:\n  ${lines}`), {
          hint: 'Check the ranges, and the settings of uv or pip.',
        });
      }
      const bounds = [
        ...[...own.values()].map(({ name, version }) => `${name}==${version}`),
        ...constraints.filter(({ url }) => !url).map((each) => withoutMarker({ ...each, extras: [] })),
      ];
      const fetched = await fetchDistributions(python, {
        args: ['-c', 'constraints.txt', ...wanted],
        files: { 'constraints.txt': `${bounds.join('\n')}\n` },
        atHand: [...byName<Candidate>(around.atHand, own.values()).values()],
        subject: someOf([...new Set(unmet.map(withoutMarker))]),
        cwd: request.folder,
        other: around.other,
      });
      pool = [...around.atHand, ...fetched];
    }
  }
}
