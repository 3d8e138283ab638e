import { availableParallelism } from 'node:os';
import { basename, dirname, resolve } from 'node:path';
import type { Compiler } from '../compile/compiler.js';
import { Fingerprints } from '../compile/fingerprints.js';
import { MingwCompiler, mingwDefaults } from '../compile/mingw.js';
import { extensionLabel, type PlanScope, planExtension, planLibrary, type Unit } from '../compile/plan.js';
import { type Job, runJobs } from '../compile/schedule.js';
import { projectPath } from '../compile/sources.js';
import type { NativeTarget } from '../compile/target.js';
import { resolveTools } from '../compile/tools.js';
import { UnixCompiler } from '../compile/unix.js';
import type { Run } from '../engine/command.js';
import { Content } from '../files/content.js';
import { EXECUTABLE_MODE, FILE_MODE, FileSet } from '../files/file-set.js';
import { displayPath } from '../files/paths.js';
import type { PlannedAction } from '../host/host.js';
import { TEMPORARY } from '../output/ledger.js';
import { PkgsetupError } from '../project/errors.js';
import { plural } from '../project/words.js';
import { buildOutput } from './build.js';
import { CLIB_OPTIONS, extensionAdditions } from './native-options.js';
import { buildFolder, compilerChoice } from './options.js';

const DATABASE = 'compile_commands.json';

function createCompiler(run: Run, target: NativeTarget): Compiler {
  const { name, platform = '', debug } = compilerChoice(run);
  const tools = resolveTools(name === 'unix' ? target.defaults : mingwDefaults(platform), run.host.env);
  return new (name === 'unix' ? UnixCompiler : MingwCompiler)({ tools, root: run.root, debug });
}

/** The compiling of one run: what has been made so far, and what earlier runs left that is still good. */
export class NativeBuild {
  /** The outputs of this run. Whatever reads one is made again, since a dry run can't compare it. */
  private readonly remade = new Set<string>();

  private constructor(
    private readonly run: Run,
    private readonly scope: PlanScope,
    private readonly fingerprints: Fingerprints,
  ) {}

  static of(run: Run): Promise<NativeBuild> {
    return run.shared(NativeBuild, async () => {
      const { project, tree, host, root } = run;
      const target = await (await run.runtime.native(project)).target(compilerChoice(run).platform);
      const temp = await buildFolder(run, 'temp');
      const clib = run.optionsOf(['build_clib'], CLIB_OPTIONS).values.buildClib ?? temp;
      await buildOutput(run).open();
      const folders = { temp: projectPath(root, temp), clib: projectPath(root, clib) || '.' };
      const scope = { project, tree, host, target, compiler: createCompiler(run, target), ...folders };
      return new NativeBuild(run, scope, new Fingerprints(host, root, resolve(temp, 'fingerprints.json')));
    });
  }

  /** How the name of an ordinary extension ends. */
  get suffix(): string {
    return this.scope.target.suffix({ name: '', sources: [] });
  }

  libraries(): Unit[] {
    return (this.run.project.libraries ?? []).flatMap((spec) =>
      this.plan(`library '${spec.name}'`, false, () => planLibrary(this.scope, spec)),
    );
  }

  /** Leaves out, with a warning, each optional extension that can't be built here. */
  extensions(): Unit[] {
    const additions = extensionAdditions(this.run);
    return (this.run.project.extModules ?? []).flatMap((spec) =>
      this.plan(extensionLabel(spec), spec.optional ?? false, () =>
        planExtension(this.scope, spec, additions),
      ),
    );
  }

  /** Runs the commands that are out of date, and gives the results of the units that succeeded. */
  async make(units: readonly Unit[], force: boolean): Promise<{ files: FileSet; commands: number }> {
    await this.writeTexts(units);
    this.fingerprints.refresh();
    const jobs = units
      .flatMap((unit) => unit.invocations.map((invocation): Job => ({ unit, invocation })))
      .filter(({ invocation }) => {
        const isCurrent = this.fingerprints.isCurrent(invocation);
        if (isCurrent && !force && !invocation.inputs.some((input) => this.remade.has(input))) return false;
        for (const output of invocation.outputs) this.remade.add(output);
        return true;
      });
    const failures = jobs.length > 0 ? await this.perform(jobs) : new Map<Unit, PkgsetupError>();
    const failed = units
      .filter((unit) => failures.has(unit))
      .sort((a, b) => Number(b.optional) - Number(a.optional));
    for (const unit of failed) this.fail(unit.label, unit.optional, failures.get(unit) as PkgsetupError);
    const good = units.filter((unit) => !failures.has(unit));
    for (const unit of good) {
      const count = jobs.filter((job) => job.unit === unit && job.invocation.searchFolders).length;
      const work = count > 0 ? `${plural(count, 'file')} compiled` : 'linked again';
      this.run.report.note(`  ${unit.label}: ${jobs.some((job) => job.unit === unit) ? work : 'up to date'}`);
    }
    return { files: this.productsOf(good), commands: jobs.length };
  }

  /** Writes compile_commands.json, which editors and linters read. */
  async describe(units: readonly Unit[]): Promise<void> {
    const { host, report, root } = this.run;
    const output = buildOutput(this.run);
    const path = resolve(output.base, DATABASE);
    if (!output.written.has(path) && host.read(path)) {
      return report.warn(`${displayPath(root, path)} was not written by pkgsetup, and is kept`);
    }
    const entries = units
      .flatMap(({ invocations }) => invocations)
      .filter(({ searchFolders }) => searchFolders)
      .map(({ command, inputs, outputs }) => ({
        directory: root,
        file: inputs[0],
        output: outputs[0],
        arguments: command,
      }));
    await output.write(
      TEMPORARY,
      output.base,
      new FileSet().addData(DATABASE, `${JSON.stringify(entries, null, 1)}\n`),
    );
  }

  private plan(label: string, optional: boolean, create: () => Unit): Unit[] {
    try {
      const unit = create();
      for (const { command, missingHint } of unit.invocations)
        this.run.host.requireProgram(command[0] ?? '', missingHint);
      return [unit];
    } catch (error) {
      if (!(error instanceof PkgsetupError)) throw error;
      this.fail(label, optional, error);
      return [];
    }
  }

  private fail(label: string, optional: boolean, error: PkgsetupError): void {
    const { header, hints } = this.scope.target;
    const missing =
      /fatal error: '?([\w.]+)(?:' file not found|: No such file)/.exec(error.message)?.[1] ?? '';
    const hint = error.hint ?? (missing === header.name ? header.hint : hints?.[missing]);
    if (optional) {
      this.run.report.warn(`optional ${label} is left out: ${error.message}${hint ? `\n  ${hint}` : ''}`);
      return;
    }
    const { file, line, key } = error;
    const named = new PkgsetupError(error.code, `${label}: ${error.message}`, { hint, cause: error });
    throw Object.assign(named, { file, line, key });
  }

  private async writeTexts(units: readonly Unit[]): Promise<void> {
    const texts = units.flatMap(({ invocations }) =>
      invocations.flatMap((each) => Object.entries(each.texts ?? {})),
    );
    for (const [name, text] of texts) {
      const path = resolve(this.run.root, name);
      await buildOutput(this.run).write(
        TEMPORARY,
        dirname(path),
        new FileSet().addData(basename(path), text),
      );
    }
  }

  private async perform(jobs: readonly Job[]): Promise<Map<Unit, PkgsetupError>> {
    const { host, root, report } = this.run;
    const { fingerprints } = this;
    const outputsOf = ({ invocation }: Job): string[] =>
      invocation.outputs.map((output) => resolve(root, output));
    const paths = [...jobs.flatMap(outputsOf), fingerprints.path];
    await buildOutput(this.run).claim(TEMPORARY, paths);
    const write = (path: string): PlannedAction => ({ action: 'write', path });
    const actions = jobs.flatMap((job): PlannedAction[] => [
      { action: 'run', command: job.invocation.command },
      ...outputsOf(job).map(write),
    ]);
    const width = compilerChoice(this.run).parallel || availableParallelism();
    const failures = await host.perform([...actions, write(fingerprints.path)], async (system) => {
      const result = await runJobs({ root, system, report, fingerprints, width }, jobs);
      system.makeFolder(dirname(fingerprints.path));
      system.writeFile(fingerprints.path, Content.of(fingerprints.format()));
      return result;
    });
    await buildOutput(this.run).prove(paths);
    return failures ?? new Map();
  }

  private productsOf(units: readonly Unit[]): FileSet {
    const files = new FileSet();
    for (const [path, output] of units.flatMap(({ products }) => [...products])) {
      // SWIG writes no wrapper for some interfaces.
      const content = this.run.host.read(resolve(this.run.root, output))?.content;
      if (!content) continue;
      if (this.remade.has(output)) buildOutput(this.run).markRemade(content);
      files.add({ path, content, mode: path.endsWith('.py') ? FILE_MODE : EXECUTABLE_MODE });
    }
    return files;
  }
}
