import { dirname } from 'node:path';
import type { Membership } from '../../engine/membership.js';
import { EndOfPlan } from '../../host/offline.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Ordering } from '../../repo/graph.js';
import { inOrder } from '../../repo/schedule.js';
import { runChain } from '../invocation.js';
import type { Member } from './member.js';
import type { Opener } from './opening.js';

type Neighbours = ReturnType<Membership['neighbours']>;

/** Ends a member that was waiting for the others, one of which has failed. */
class Stopped extends PkgsetupError {}

/**
 * Runs the members in the order of their needs. One that waits for the others, as `upload` does, goes on in the
 * next round. Only the first round overlaps: the later ones may ask questions, and send in a fixed order.
 */
export class Rounds {
  private readonly waiting = new Map<Member, (stop?: Stopped) => void>();
  private readonly endOfTurn = new Map<Member, () => void>();
  private readonly makers = new Map<string, Member>();
  /** For each member's folder: the members whose artifacts land within it. */
  private landings?: Map<string, Set<Member>>;
  /** For a member that can't go on, or that has no work and depends on such a one: the member that failed. */
  private readonly culprits = new Map<Member, Member>();

  constructor(
    private readonly members: readonly Member[],
    private readonly opener: Opener,
  ) {}

  membershipOf(member: Member): Membership {
    return {
      hasSkipped: false,
      waitForOthers: () =>
        new Promise((goOn, stop) => {
          // Another member may work in the same folder, and must get to this point too.
          member.session?.host.unlock();
          this.waiting.set(member, (error) => (error ? stop(error) : goOn()));
          this.endOfTurn.get(member)?.();
        }),
      claim: (paths) => {
        for (const path of paths) {
          const maker = this.makers.get(path) ?? member;
          this.makers.set(path, maker);
          if (maker === member) continue;
          throw new PkgsetupError('workspace', `${maker.label} makes an artifact of the same name`, {
            file: path,
            hint: 'Give one of the two another --dist-dir, in a run of its own.',
          });
        }
      },
      neighbours: () => this.neighboursOf(member),
    };
  }

  private neighboursOf(member: Member): Neighbours {
    if (!this.landings) {
      this.landings = new Map(this.members.map(({ folder }) => [folder, new Set()]));
      for (const maker of this.members)
        for (const distFolder of maker.distFolders)
          for (let folder = distFolder; folder !== dirname(folder); folder = dirname(folder))
            this.landings.get(folder)?.add(maker);
    }
    return [...(this.landings.get(member.folder) ?? [])].flatMap((other) => {
      const { outline, runtime, distFolders } = other;
      if (other === member || !outline?.name || !runtime) return [];
      return [{ project: { name: outline.name, runtime }, distFolders }];
    });
  }

  async run(ordering: Ordering<Member>, width: number, onEnd: (member: Member) => void): Promise<void> {
    const culpritOf = (member: Member): Member | undefined => {
      const earlier = ordering.waitsFor.get(member)?.find((other) => this.culprits.has(other));
      return earlier && this.culprits.get(earlier);
    };
    await inOrder(ordering, width, async (member) => {
      const culprit = culpritOf(member);
      if (culprit) this.culprits.set(member, culprit);
      if (culprit && member.steps.length > 0 && !member.error) member.stop(`${culprit.label} failed`);
      await this.turn(member, () => void this.work(member, onEnd));
    });
    while (this.waiting.size > 0) {
      const failed = ordering.order.find(({ outcome }) => outcome === 'failed');
      for (const member of ordering.order) {
        const [resume, culprit] = [this.waiting.get(member), culpritOf(member) ?? failed];
        if (culprit && !this.culprits.has(member)) this.culprits.set(member, culprit);
        if (!resume) continue;
        this.waiting.delete(member);
        const stop = culprit && new Stopped('stopped', `not uploaded, since ${culprit.label} failed`);
        await this.turn(member, () => resume(stop));
      }
    }
  }

  /** Lets the member work until it ends or waits. */
  private turn(member: Member, begin: () => void): Promise<void> {
    const work = (): Promise<void> =>
      new Promise((end) => {
        this.endOfTurn.set(member, end);
        begin();
      });
    return this.opener.within(member, work);
  }

  private async work(member: Member, onEnd: (member: Member) => void): Promise<void> {
    const { session, chain, steps } = member;
    // A member that could not be read has no steps, and fails only if it was asked for.
    const isWanted = steps.length > 0 || (member.selection !== undefined && !member.reason);
    if (isWanted && session && chain && !member.error && !member.outcome) {
      const own = new Map(steps.map((name) => [name, chain.steps.get(name) ?? []]));
      await member.attempt(async () => void (await runChain(session, { ...chain, steps: own }, 'run')));
    }
    await member.attempt(async () => session?.host.close());
    const { error } = member;
    if (error instanceof Stopped) member.stop(error.message);
    else if (error?.cause instanceof EndOfPlan) {
      member.transcript.warn(error.message);
      member.error = undefined;
      member.reason = 'planned only in part';
    }
    if (isWanted) member.outcome ??= member.error ? 'failed' : 'done';
    else if (member.selection) member.outcome = 'skipped';
    if (member.outcome === 'failed') this.culprits.set(member, member);
    member.release();
    onEnd(member);
    this.endOfTurn.get(member)?.();
  }
}
