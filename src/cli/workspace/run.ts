import { availableParallelism } from 'node:os';
import { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import type { PkgsetupError } from '../../project/errors.js';
import { orderByNeeds } from '../../repo/graph.js';
import { inOrder } from '../../repo/schedule.js';
import { Workspaces } from '../../repo/workspaces.js';
import type { Chain } from '../chain.js';
import { applyGlobals, type Invocation, type Outcome, startupOptions } from '../invocation.js';
import { readSources, type Sources } from '../sources.js';
import { findLayout } from './discovery.js';
import { Member } from './member.js';
import { RootSettings, refuseSharedPlaces, typedFor } from './member-settings.js';
import { Opener, refuseOperands } from './opening.js';
import { addNeededBuilds, chooseSteps, installsAnything } from './plan.js';
import { Rounds } from './rounds.js';
import { link, nameKeys, select } from './selection.js';
import { failureOf, gather, tableOf } from './summary.js';

/** A member waits much for the disk and for its programs, so even one core has use for two. */
const WIDTH = Math.min(Math.max(availableParallelism(), 2), 16);

function load(members: readonly Member[], opener: Opener): Promise<void> {
  return inOrder({ order: [...members], waitsFor: new Map() }, WIDTH, (member) =>
    opener.within(member, () => member.load()),
  );
}

function needsLoadingForName({ outline, session }: Member): boolean {
  const described = session?.configuration.script?.layer ?? {};
  return Object.keys(described).length > 0 || !(outline?.name || outline?.unpublished);
}

/** Decides who runs which commands. Only the members with work to do, or with no plain name, are loaded. */
async function plan(
  members: readonly Member[],
  opener: Opener,
  chain: Chain,
  bases: [start: string, root: string],
): Promise<PkgsetupError[]> {
  const { workspaces: isAll, workspace: words } = startupOptions(chain);
  const keyOf = await nameKeys();
  await load(members.filter(needsLoadingForName), opener);
  for (const member of isAll ? members : []) member.selection = 'matched';
  for (const word of words) select(members, word, bases, keyOf);
  const selected = members.filter(({ selection }) => selection);
  for (const member of selected) await refuseOperands(member);
  for (const member of selected) await chooseSteps(member);
  const working = selected.filter(({ steps }) => steps.length > 0);
  await load(working, opener);
  // Only the loaded project may tell that it is private.
  for (const member of working) await chooseSteps(member);
  for (const { session, steps } of working.length > 1 ? working : [])
    if (session) refuseSharedPlaces(session, steps);
  const clashes = link(members, bases[0], keyOf);
  await addNeededBuilds(members);
  await load(
    members.filter(({ steps }) => steps.length > 0),
    opener,
  );
  return clashes;
}

/** Runs the command line on the members of the workspace that `start` belongs to. `here` is that folder's own config. */
export async function runWorkspace(
  invocation: Invocation,
  start: string,
  here: Sources,
  chain: Chain,
  memberEnv: Environment,
): Promise<Outcome> {
  const { transcript, env, stopAfter = 'run' } = invocation;
  const known = new Map([[start, here]]);
  const sourcesAt = async (root: string): Promise<Sources> => {
    invocation.enter?.(root);
    try {
      const request = {
        root,
        library: invocation.libraryFor(root),
        env,
        userConfig: startupOptions(chain).userCfg,
        overrides: [],
      };
      const sources = known.get(root) ?? (await readSources(request, typedFor(chain.settings, start, root)));
      known.set(root, sources);
      return sources;
    } finally {
      invocation.enter?.(start);
    }
  };
  const workspaces = new Workspaces();
  const layout = await findLayout(start, {
    workspaces,
    scriptAt: async (folder) => (await sourcesAt(folder)).configuration.script,
  });
  const { configuration } = await sourcesAt(layout.root);
  const globals = [...configuration.settings.of('global'), ...chain.settings];
  const { dryRun, json, offline } = applyGlobals(invocation, globals, start);
  for (const { message } of layout.unmatched) transcript.warn(message);

  const host = new Host({ cwd: start, env, dryRun, offline, reserveStdout: json }, transcript);
  const rootSettings = new RootSettings(layout.root, configuration);
  const opener = new Opener({ env: memberEnv, invocation, start, chain, rootSettings, host, workspaces });
  const members = layout.members.map((folder) => new Member(layout.root, folder));
  const rounds = new Rounds(members, opener);
  try {
    for (const member of members) await member.attempt(() => opener.readSources(member));
    await opener.parse(members);
    for (const member of members) {
      // Loading the project meets the same fault, and reports it.
      await member.readOutline().catch(() => {});
      await member.attempt(() => opener.openSession(member, rounds.membershipOf(member)));
    }
    const clashes = await plan(members, opener, chain, [start, layout.root]);
    for (const member of members) await member.shareVersion(workspaces);
    for (const { message } of clashes) transcript.warn(message);
    const ordering = orderByNeeds(members, ({ needs }) => needs);
    for (const circle of ordering.circles.filter((each) => each.some(({ steps }) => steps.length > 0)))
      transcript.warn(
        `these members depend on one another in a circle: ${circle.map(({ label }) => label).join(' -> ')}`,
      );
    if (stopAfter !== 'run') return { chain: [] };

    let ended = 0;
    await rounds.run(ordering, (await installsAnything(members)) ? 1 : WIDTH, (member) => {
      if (member.outcome === 'failed') member.transcript.note('failed');
      transcript.progress('members', ++ended, members.length);
    });
    const shown = ordering.order.filter(({ outcome }) => outcome);
    const records = gather(transcript.record, shown, start);
    if (shown.every(({ outcome }) => outcome === 'skipped')) transcript.warn('every member was skipped');
    if (dryRun) transcript.note('dry run: nothing was changed');
    for (const line of ['', ...tableOf(shown, records)]) transcript.note(line);
    const failure = failureOf(shown, records);
    if (failure) throw failure;
    return { chain: [] };
  } finally {
    for (const { session } of members) await session?.host.close();
  }
}
