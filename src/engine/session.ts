import type { Configuration } from '../config/configuration.js';
import { FileSet } from '../files/file-set.js';
import { Listings } from '../files/listings.js';
import { SourceTree } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import type { Subject } from '../output/artifact-metadata.js';
import { outputFilter } from '../output/filter.js';
import { PkgsetupError } from '../project/errors.js';
import type { Project } from '../project/project.js';
import type { Artifact, Reporter } from '../project/reporter.js';
import { Workspaces } from '../repo/workspaces.js';
import type { Runtime } from '../runtime/runtime.js';
import type { CallRequest, CommandContext, CommandDefinition, Run, Staged } from './command.js';
import { GLOBAL_OPTIONS } from './global-options.js';
import type { Membership } from './membership.js';
import { checkSection, flagOf, type OptionSpecs, type ResolvedOptions, resolveOptions } from './options.js';
import type { Registry } from './registry.js';
import { Runtimes } from './runtimes.js';
import { subjectOf } from './subject.js';

export interface SessionParts {
  root: string;
  configuration: Configuration;
  commands: Registry;
  host: Host;
  report: Reporter;
  artifacts: readonly Artifact[];
  dryRun: boolean;
  member?: Membership;
  /** Given where several sessions of one run should read each workspace only once. */
  workspaces?: Workspaces;
  /** Lends `use` a session over the project in another folder. */
  visit<Result>(folder: string, use: (session: Session) => Promise<Result>): Promise<Result>;
  checkCommandLine: Run['checkCommandLine'];
  onResult(command: string, result: unknown, lines: readonly string[]): void;
}

interface Finished {
  result: unknown;
  /** Gives the command's output. */
  finish(request: CallRequest): Promise<unknown>;
}

/** One run over one project: it loads the project when a command needs it, and runs each command once. */
export class Session implements Run {
  readonly root: string;
  readonly configuration: Configuration;
  readonly commands: Registry;
  readonly host: Host;
  readonly report: Reporter;
  readonly artifacts: readonly Artifact[];
  readonly dryRun: boolean;
  readonly member?: Membership;
  readonly runtimes: Runtimes;
  readonly checkCommandLine: Run['checkCommandLine'];
  readonly staged: Staged = { lib: new FileSet(), scripts: new FileSet(), sdist: new FileSet() };
  /** The operands that the command line gives each command. */
  readonly operands = new Map<string, string[]>();
  private loaded?: { project: Project; runtime: Runtime };
  private readonly listings: Listings;
  private subject?: Project & Subject;
  private sourceTree?: SourceTree;
  private readonly started = new Map<string, Finished | undefined>();
  private readonly state = new Map<object, unknown>();

  constructor(private readonly parts: SessionParts) {
    this.root = parts.root;
    this.listings = new Listings(parts.root);
    this.configuration = parts.configuration;
    this.commands = parts.commands;
    this.host = parts.host;
    this.report = parts.report;
    this.artifacts = parts.artifacts;
    this.dryRun = parts.dryRun;
    this.member = parts.member;
    this.checkCommandLine = parts.checkCommandLine;
    const python = (): string | undefined => this.optionsOf(['global'], GLOBAL_OPTIONS).values.python;
    const ignoreScripts = (): boolean =>
      this.optionsOf(['bdist_npm', 'global'], GLOBAL_OPTIONS).values.ignoreScripts;
    const useBackend = (): boolean => this.optionsOf(['global'], GLOBAL_OPTIONS).values.useBackend;
    const { workspaces = new Workspaces() } = parts;
    const setting = { host: this.host, reporter: this.report, workspaces, python, ignoreScripts, useBackend };
    this.runtimes = new Runtimes(setting);
  }

  get project(): Project {
    return this.requireLoaded().project;
  }

  get loadedProject(): Project | undefined {
    return this.loaded?.project;
  }

  get runtime(): Runtime {
    return this.requireLoaded().runtime;
  }

  get tree(): SourceTree {
    this.sourceTree ??= new SourceTree(this.root, {
      warn: (text) => this.report.warn(text),
      listings: this.listings,
      hideOutput: outputFilter(this.root, {
        buildFolders: this.buildFolders,
        distFolders: this.distFolders,
        neighbours: this.member?.neighbours(),
        project: () => {
          this.subject ??= this.loaded && { ...this.project, ...subjectOf(this) };
          return this.subject;
        },
        warn: (text) => this.report.warn(text),
      }),
    });
    return this.sourceTree;
  }

  private get buildFolders(): string[] {
    return this.foldersOf('buildBase', 'build', /^build/);
  }

  get distFolders(): string[] {
    return this.foldersOf('distDir', 'dist', /^.dist/);
  }

  /** What the option `key` is for each of the commands that match. */
  private foldersOf(key: string, usual: string, commands: RegExp): string[] {
    const specs = { [key]: { type: 'path', default: usual, description: '' } } as const;
    const names = ['', ...this.commands.names.filter((name) => commands.test(name))];
    return [...new Set(names.map((name) => this.optionsOf([name], specs).values[key] as string))];
  }

  /** Clears the usual places. Any other folder is cleared when a run next writes there. */
  async clearDrafts(): Promise<void> {
    const folders = this.loaded ? [...this.buildFolders, ...this.distFolders] : [];
    await this.host.perform([], (system) => system.clearDrafts([this.root, ...folders]));
  }

  async loadProject(): Promise<Project> {
    if (!this.loaded) {
      const runtime = await this.runtimes.get(this.configuration.runtime);
      this.loaded = {
        project: await this.configuration.loadProject(runtime, this.listings, this.report, this.host),
        runtime,
      };
    }
    return this.loaded.project;
  }

  withProject<Result>(folder: string, use: (context: CommandContext) => Promise<Result>): Promise<Result> {
    return this.parts.visit(folder, async (session) => {
      await session.loadProject();
      return use(session.contextFor('build', {}));
    });
  }

  optionsOf<Specs extends OptionSpecs>(commands: readonly string[], specs: Specs): ResolvedOptions<Specs> {
    return resolveOptions(this.configuration.settings, commands, specs, {
      root: this.root,
      home: this.host.home,
    });
  }

  shared<Value>(key: object, create: () => Value): Value {
    if (!this.state.has(key)) this.state.set(key, create());
    return this.state.get(key) as Value;
  }

  /** A member of a workspace skips a command that is for the other runtime. For a lone project, that is an error. */
  skips({ only }: CommandDefinition): boolean {
    if (!this.member || !only || only.runtime === this.configuration.runtime) return false;
    this.member.hasSkipped = true;
    return true;
  }

  /** Loads a command and what it needs, and checks its options, without running it. */
  async prepare(name: string, onOriginal?: () => void): Promise<CommandDefinition> {
    const definition = await this.commands.load(name, onOriginal);
    if (this.skips(definition)) return definition;
    const options = this.optionsOf([name], definition.options ?? {}).values;
    if (!definition.standalone?.({ options, operands: this.operands.get(name) ?? [] }))
      await this.loadProject();
    const runtime = this.loadedProject?.runtime;
    if (definition.only && runtime && definition.only.runtime !== runtime) {
      const problem = `${name} is for ${definition.only.runtime} projects, and this is a ${runtime} project`;
      throw new PkgsetupError('wrong-runtime', problem, { hint: `Use ${definition.only.instead}.` });
    }
    checkSection(this.configuration.settings, name, definition.options ?? {});
    await definition.check?.(this.contextFor(name, definition.options ?? {}));
    return definition;
  }

  async runCommand(
    word: string,
    overrides: Readonly<Record<string, unknown>> = {},
    parent?: string,
    request: CallRequest = {},
  ): Promise<{ result: unknown; output: unknown }> {
    const name = this.commands.require(word);
    if (this.member && this.skips(await this.commands.load(name)))
      return { result: undefined, output: undefined };
    const settings = Object.entries(overrides)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => ({
        section: name,
        name: key,
        value,
        origin: { source: 'command line', key: flagOf(key) } as const,
      }));
    this.configuration.settings.add(settings);
    if (this.started.has(name)) {
      const finished = this.started.get(name);
      if (!finished) {
        throw new PkgsetupError('config', `'${name}' runs itself`, {
          hint: 'A wrapper calls its second argument to run the original.',
        });
      }
      return { result: finished.result, output: await finished.finish(request) };
    }
    this.started.set(name, undefined);
    let hasRun = false;
    const definition = await this.prepare(name, () => {
      hasRun = true;
    });
    const context = this.contextFor(name, definition.options ?? {}, parent, request);
    if (!definition.quiet) this.report.step(name);
    for (const hook of this.commands.hooksOf(name, 'before')) await hook(context);
    const result = await definition.run(context, async () => undefined);
    const finish = async (latest: CallRequest): Promise<unknown> => {
      const asked = latest === request ? context : Object.create(context, { request: { value: latest } });
      await definition.finish?.(asked);
      return definition.output?.(asked, hasRun);
    };
    this.started.set(name, { result, finish });
    for (const hook of this.commands.hooksOf(name, 'after')) await hook(context);
    const output = await finish(request);
    this.parts.onResult(name, result, result === undefined ? [] : (definition.render?.(result) ?? []));
    return { result, output };
  }

  private contextFor(
    name: string,
    specs: OptionSpecs,
    parent?: string,
    request: CallRequest = {},
  ): CommandContext {
    const { values, origins } = this.optionsOf([name], specs);
    // A context inherits from the session, so it sees the project whenever that gets loaded.
    return Object.create(this, {
      name: { value: name },
      options: { value: values },
      origins: { value: origins },
      operands: { value: this.operands.get(name) ?? [] },
      parent: { value: parent },
      tree: { get: () => this.tree },
      prepare: { value: (command: string) => this.prepare(command) },
      loadProject: { value: () => this.loadProject() },
      request: { value: request },
      run: {
        value: async (command: string, options?: Record<string, unknown>) =>
          (await this.runCommand(command, options, name)).result,
      },
      call: {
        value: async (command: string, asked: CallRequest, options?: Record<string, unknown>) =>
          (await this.runCommand(command, options, name, asked)).output,
      },
    });
  }

  private requireLoaded(): { project: Project; runtime: Runtime } {
    if (!this.loaded)
      throw new Error('a standalone command must call loadProject() before it uses the project');
    return this.loaded;
  }
}
