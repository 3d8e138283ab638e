import type { CommandDefinition } from '../../engine/command.js';
import type { Member } from './member.js';

const RELEASING = ['check', 'register', 'upload'];

function isRelease(name: string, { group }: CommandDefinition): boolean {
  return group === 'ship' || name.startsWith('bdist_') || RELEASING.includes(name);
}

/** Whether the command needs the members that this one depends on to be built. */
function builds(name: string, { group }: CommandDefinition): boolean {
  return group !== 'describe' && !['clean', 'rotate', 'list', 'uninstall'].includes(name);
}

/** Gives a selected member the commands that suit it, or the reason why there are none. */
export async function chooseSteps(member: Member): Promise<void> {
  const { session, chain, heldBack, runtime } = member;
  if (!session || !chain) return;
  member.steps = [];
  let reason = 'it has no such command';
  for (const name of chain.steps.keys()) {
    const definition = await session.commands.load(name);
    const isForPackages = isRelease(name, definition) || (member.isVirtual && definition.group !== 'project');
    if (heldBack && isForPackages) reason = heldBack;
    else if (session.skips(definition)) reason = `${name} is not for ${runtime} projects`;
    else member.steps.push(name);
  }
  member.reason = member.steps.length === 0 ? (heldBack ?? reason) : undefined;
}

async function hasStep({ session, steps }: Member, isMeant: typeof builds): Promise<boolean> {
  for (const name of steps) if (session && isMeant(name, await session.commands.load(name))) return true;
  return false;
}

/** Has each private member built that a member at work depends on, directly or through other private ones. */
export async function addNeededBuilds(members: readonly Member[]): Promise<void> {
  const building = new Set<Member>();
  for (const member of members) if (await hasStep(member, builds)) building.add(member);
  const seen = new Set<Member>();
  for (const { needs } of building) {
    for (const { on } of needs) {
      if (!on.heldBack || on.isVirtual || seen.has(on)) continue;
      seen.add(on);
      building.add(on);
      if (on.steps.includes('build')) continue;
      on.steps.splice(on.steps.indexOf('clean') + 1, 0, 'build');
      on.reason = `${on.heldBack}, built for others`;
    }
  }
}

/** Members install one at a time, since each install plans on what the last has left. */
export async function installsAnything(members: readonly Member[]): Promise<boolean> {
  for (const member of members) if (await hasStep(member, (_, { group }) => group === 'install')) return true;
  return false;
}
