import { withoutCredentials } from '../../host/download.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Destination } from '../../runtime/dependencies.js';
import { titleOf } from '../../target/installed.js';
import { isOnSearchPath } from '../install/site-layout.js';
import { type InstalledDistribution, SitePackages } from '../install/site-packages.js';
import type { Interpreter } from '../interpreter.js';
import { canonicalName } from '../metadata/names.js';
import type { Requirement } from '../metadata/requirements.js';
import { accepts, type Candidate, type Markers, requirementsFor, withoutMarker } from './closure.js';

export function byName<Item extends Candidate>(...lists: readonly Iterable<Item>[]): Map<string, Item> {
  return new Map(lists.flatMap((list) => [...list].map((item) => [canonicalName(item.name), item] as const)));
}

/** The distributions that would import what an install adds, as they are before it. */
export class Neighbourhood {
  /** What the application would find without being given it. */
  readonly visible: InstalledDistribution[];
  private readonly neighbours: Candidate[];
  private readonly markers: Markers;

  constructor(interpreter: Interpreter, { target }: Destination, pythonPath: readonly string[]) {
    const isStaged = target.root !== undefined;
    // PYTHONPATH may be another when the command runs.
    const lasting = isStaged ? [] : interpreter.searchPath.filter((folder) => !pythonPath.includes(folder));
    const isShared = target.libraries.some((folder) => isOnSearchPath(interpreter, folder));
    this.visible = new SitePackages([...target.libraries, ...lasting]).list();
    this.neighbours = this.visible.filter(({ folder }) => isShared || target.libraries.includes(folder));
    this.markers = interpreter.markers;
  }

  /** The requirements that must still hold once `planned` is installed: those that hold now, and the newcomers' own. */
  bounds(planned: readonly Candidate[]): { user: Candidate; requirement: Requirement }[] {
    const [present, arriving] = [byName(this.visible), byName(planned)];
    const of = (user: Candidate): { user: Candidate; requirement: Requirement }[] =>
      requirementsFor(user, [], this.markers).map((requirement) => ({ user, requirement }));
    const holds = ({ requirement }: { requirement: Requirement }): boolean => {
      const found = present.get(canonicalName(requirement.name));
      return found !== undefined && accepts(requirement, found.version);
    };
    const staying = this.neighbours.filter(({ name }) => !arriving.has(canonicalName(name)));
    return [...staying.flatMap(of).filter(holds), ...[...arriving.values()].flatMap(of)];
  }

  clash(
    planned: readonly Candidate[],
    isOverridden: (name: string) => boolean = () => false,
  ): PkgsetupError | undefined {
    const arriving = byName(planned);
    const bounds = this.bounds(planned);
    const lines = bounds.flatMap(({ user, requirement }) => {
      const name = canonicalName(requirement.name);
      const next = arriving.get(name);
      if (!next || accepts(requirement, next.version) || (planned.includes(user) && isOverridden(name)))
        return [];
      const asking = bounds
        .filter((other) => other.user !== user && planned.includes(other.user))
        .filter((other) => canonicalName(other.requirement.name) === name)
        .map((other) => `${titleOf(other.user)} needs ${withoutMarker(other.requirement)}`);
      const reason = asking.length > 0 ? ` (${asking.join('; ')})` : '';
      return `${titleOf(user)} needs ${withoutMarker(requirement)}, and this would install ${titleOf(next)}${reason}`;
    });
    if (lines.length === 0) return undefined;
    return new PkgsetupError('conflict', withoutCredentials(['the versions clash:', ...lines].join('\n  ')), {
      hint: 'Install into a place of its own with --prefix; or upgrade or uninstall the other package first.',
    });
  }
}
