import type { Aliases } from '../../config/aliases.js';
import { GLOBAL_OPTIONS } from '../../engine/global-options.js';
import type { Membership } from '../../engine/membership.js';
import type { Host } from '../../host/host.js';
import type { Environment } from '../../host/process.js';
import { PkgsetupError } from '../../project/errors.js';
import { takingTurns } from '../../repo/schedule.js';
import type { Workspaces } from '../../repo/workspaces.js';
import { type Chain, parseChain } from '../chain.js';
import { type Invocation, noCommandError, openSession, startupOptions } from '../invocation.js';
import { readSources, resolveLoose, type Sources } from '../sources.js';
import type { Member } from './member.js';
import { type RootSettings, spreadDistDir, typedFor } from './member-settings.js';

/** What the members of one run have in common. */
export interface Setting {
  invocation: Invocation;
  /** The folder that the command was given in. */
  start: string;
  /** What each member's environment starts as. */
  env: Environment;
  /** The command line, as far as it can be read without a member. */
  chain: Chain;
  rootSettings: RootSettings;
  host: Host;
  workspaces: Workspaces;
}

/** Gives each member its sources, its reading of the command line, and its session. */
export class Opener {
  private readonly env: Environment;
  private readonly inTurn = takingTurns();

  constructor(private readonly setting: Setting) {
    this.env = setting.env;
  }

  /** A process has one current folder and one environment, so members with code of their own take turns. */
  within<Result>({ folder, env }: Member, work: () => Promise<Result>): Promise<Result> {
    const { invocation, start } = this.setting;
    if (!env) return work();
    return this.inTurn(async () => {
      invocation.enter?.(folder, env);
      try {
        return await work();
      } finally {
        invocation.enter?.(start, invocation.env);
      }
    });
  }

  async readSources(member: Member, overrides = startupOptions(this.setting.chain).set): Promise<void> {
    const { invocation, start, chain, rootSettings } = this.setting;
    const { folder } = member;
    const env = { ...this.env };
    const request = {
      root: folder,
      library: invocation.libraryFor(folder),
      env,
      userConfig: startupOptions(chain).userCfg,
      overrides,
      description: folder === start ? invocation.description : undefined,
      runtime: member.runtime,
      defaults: rootSettings.defaultsFor(folder),
    };
    const typed = typedFor(chain.settings, start, folder);
    member.env = env;
    const sources = await this.within(member, () => readSources(request, typed));
    if (!sources.commands.hasProjectCode) member.env = undefined;
    member.sources = sources;
    member.runtime = sources.configuration.runtime;
    // A setup.config may set variables for the programs of its own build.
    member.hostEnv = sources.configuration.script || member.env ? env : this.env;
  }

  /** Reads the command line for each member. A command or alias that only others have is skipped. */
  async parse(members: readonly Member[]): Promise<void> {
    const { invocation, rootSettings } = this.setting;
    const readable = members.flatMap((member) => (member.sources ? [{ member, ...member.sources }] : []));
    const lenders = new Map<string, Sources | undefined>();
    const aliases = new Map<Member, Aliases>();
    for (const sources of readable) {
      aliases.set(sources.member, rootSettings.aliasesFor(sources));
      for (const name of aliases.get(sources.member)?.keys() ?? [])
        if (!lenders.has(name)) lenders.set(name, undefined);
      for (const name of sources.commands.projectNames) if (!lenders.get(name)) lenders.set(name, sources);
    }
    const parse = async (member: Member): Promise<Chain> => {
      const { commands } = member.sources as Sources;
      const own = aliases.get(member) as Aliases;
      const lacked = new Set([...lenders.keys()].filter((name) => !commands.resolve(name) && !own.has(name)));
      const table = lacked.size > 0 ? commands.copy() : commands;
      for (const name of lacked) {
        const value = (await lenders.get(name)?.commands.load(name)) ?? ((): void => {});
        table.add({ [name]: { value, origin: { source: 'workspace' } } });
      }
      const chain = await parseChain(invocation.argv, table, own);
      if (chain.steps.size === 0 && (invocation.stopAfter ?? 'run') === 'run') throw noCommandError();
      for (const name of lacked) chain.steps.delete(name);
      return { ...chain, settings: chain.settings.filter(({ section }) => !lacked.has(section)) };
    };
    const hasOwnAliases = ({ sources }: Member): boolean =>
      Boolean(
        sources?.configuration.settings.files.some(
          ({ source, sectionNames }) =>
            sectionNames.includes('aliases') && source !== 'personal' && source !== 'system',
        ),
      );
    /** The reading of all those members that add no words of their own. */
    let plain: Promise<Chain> | undefined;
    const assumed = startupOptions(this.setting.chain).set.join('\0');
    for (const { member } of readable) {
      await member.attempt(async () => {
        const isPlain = member.sources?.commands.projectNames.length === 0 && !hasOwnAliases(member);
        if (isPlain) plain ??= parse(member);
        member.chain = await (isPlain && plain ? plain : parse(member));
        // A member's alias may hold --set.
        const { set } = startupOptions(member.chain);
        if (set.join('\0') !== assumed) await this.readSources(member, set);
      });
    }
    // A slip on the command line is no member's fault.
    const slip = readable[0]?.member.error;
    if (slip?.code === 'usage' && readable.every(({ member }) => !member.chain)) throw slip;
  }

  async openSession(member: Member, membership: Membership): Promise<void> {
    const { invocation, start, workspaces } = this.setting;
    const { folder, sources, transcript } = member;
    if (!sources || !member.chain) return;
    const spread = await spreadDistDir(member.chain, sources.commands);
    const typed = typedFor([...member.chain.settings, ...spread], start, folder);
    const chain = { ...member.chain, settings: typed };
    const { settings } = sources.configuration;
    settings.add(typed);
    settings.typed = typed;
    settings.commandLine = [...chain.steps.keys()];
    const { dryRun, offline } = resolveLoose(settings.of('global'), 'global', GLOBAL_OPTIONS).values;
    const env = member.hostEnv ?? this.env;
    const label = (): string => member.label;
    transcript.record.dryRun = dryRun || invocation.transcript.record.dryRun;
    transcript.display = invocation.transcript.display?.labelled?.(label);
    const host = this.setting.host.forMember({ cwd: folder, env, dryRun, offline, label }, transcript);
    const own = { ...invocation, transcript, env, enter: member.env && invocation.enter };
    member.session = openSession(own, chain, host, folder, sources, { member: membership, workspaces });
    member.distFolders = member.session.distFolders;
  }
}

/** Files and names on the command line belong to no member. */
export async function refuseOperands({ session, chain }: Member): Promise<void> {
  for (const [name, operands] of chain?.steps ?? []) {
    if (!session || operands.length === 0) continue;
    const { standalone, takesCommandLine, options = {} } = await session.commands.load(name);
    if (takesCommandLine || !standalone?.({ options: session.optionsOf([name], options).values, operands }))
      continue;
    throw new PkgsetupError('usage', `'${name} ${operands[0]}' does not work on the members of a workspace`, {
      hint: `Leave out '${operands.join(' ')}', or else --workspaces and --workspace.`,
    });
  }
}
