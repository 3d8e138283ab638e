import { join, parse } from 'node:path';
import { realPathOf } from '../../../files/real-path.js';
import type { Environment } from '../../../host/process.js';
import type { System } from '../../../host/system.js';
import { PkgsetupError } from '../../../project/errors.js';
import { type Handover, isSetuptools } from '../../../project/python-facts.js';
import type { BuildEnvironment } from '../../environments/needs.js';
import { projectCodeEnvironment } from '../../project-code.js';
import type { ReadRequest } from '../reader.js';
import { type HookAnswer, HookProcess } from './hook-process.js';
import { outputFolders } from './own-output.js';

/** How the backend's view differs from the project on disk. */
export interface View {
  overlay: Record<string, string>;
  env: Environment;
}

/** These write only their artifact, unless a plug-in or the project's own code does more. */
const USUALLY_READS = /^(hatchling\.build|flit_core\.buildapi|poetry\.core\.masonry\.api|uv_build)$/;

export function backendName({ backend }: Handover): string {
  return isSetuptools(backend) ? 'setuptools' : backend;
}

/** Calls hooks with as few interpreters, and as little copying, as the backend allows. */
export class HookRunner {
  private scratch?: { folder: string; system: System };
  private running?: { key: string; process: HookProcess };
  private copy?: { folder: string; builtWith?: string };
  private needsCopy: boolean;
  private count = 0;

  constructor(
    private readonly request: ReadRequest,
    private readonly handover: Handover,
  ) {
    this.needsCopy = !USUALLY_READS.test(this.stockBackend);
  }

  /** With `path`, where the hook's result lies. */
  async call(
    hook: string,
    environment: BuildEnvironment,
    view: View,
  ): Promise<HookAnswer & { path?: string }> {
    const output = join(this.space.folder, `output-${this.count++}`);
    const process = await this.processFor(environment, view);
    const answer = await process.call(hook, output);
    if (answer.hasFailed || answer.isMissing) throw await this.failure(process, answer, environment);
    if (answer.needsCopy || !this.keepsProcess) await this.stop();
    if (answer.needsCopy) {
      this.needsCopy = true;
      return this.call(hook, environment, view);
    }
    if (this.copy && hook.startsWith('build_')) this.copy.builtWith = JSON.stringify(view);
    return { ...answer, path: answer.name && join(output, answer.name) };
  }

  /** Empty for a backend in the project's own tree, of which nothing can be assumed. */
  get stockBackend(): string {
    return this.handover.backendPath.length > 0 ? '' : this.handover.backend;
  }

  /** A fork is safe only on Linux. */
  private get forks(): boolean {
    return isSetuptools(this.stockBackend) && process.platform === 'linux';
  }

  /** PEP 517 promises each hook a fresh process, but these are called in one by their own front ends. */
  private get keepsProcess(): boolean {
    return this.forks || USUALLY_READS.test(this.stockBackend) || this.stockBackend === 'pdm.backend';
  }

  private get space(): { folder: string; system: System } {
    if (!this.scratch) {
      const { folder, system } = this.request.host.scratch();
      // The backend's paths are compared with this one.
      this.scratch = { folder: realPathOf(folder), system };
      this.scratch.system.makeFolder(join(this.scratch.folder, 'tmp'));
      this.request.host.defer(() => this.stop());
    }
    return this.scratch;
  }

  private async stop(): Promise<void> {
    await this.running?.process.close();
    this.running = undefined;
  }

  private async processFor({ program, env }: BuildEnvironment, view: View): Promise<HookProcess> {
    const key = JSON.stringify([program, view]);
    if (this.running?.key === key) return this.running.process;
    await this.stop();
    const { root, host } = this.request;
    const { backend, backendPath } = this.handover;
    const { folder: scratch, system } = this.space;
    this.needsCopy ||= Object.keys(view.overlay).length > 0;
    const isStale = this.copy?.builtWith !== undefined && this.copy.builtWith !== JSON.stringify(view);
    if (this.needsCopy && (!this.copy || isStale))
      this.copy = { folder: join(scratch, `copy-${this.count}`) };
    const process = new HookProcess(
      system,
      program,
      {
        ...projectCodeEnvironment(host.env),
        ...env,
        ...view.env,
        TMPDIR: join(scratch, 'tmp'),
        GIT_OPTIONAL_LOCKS: '0',
      },
      {
        root,
        scratch,
        backend,
        backendPath,
        isSetuptools: isSetuptools(this.stockBackend),
        forks: this.forks,
        copy: this.copy?.folder,
        overlay: view.overlay,
        buildFolders: outputFolders(this.request).buildFolders,
      },
    );
    this.running = { key, process };
    return process;
  }

  private async failure(
    process: HookProcess,
    answer: HookAnswer,
    { program, isIsolated }: BuildEnvironment,
  ): Promise<PkgsetupError> {
    const name = backendName(this.handover);
    const output = await process.lastWords();
    this.running = undefined;
    if (answer.isMissing) {
      const where = isIsolated ? 'in the build environment' : `for ${program}`;
      return new PkgsetupError('missing-backend', `the backend ${name} is not installed ${where}`, {
        file: 'pyproject.toml',
        hint: 'Correct build-backend, or add what provides it to requires, under [build-system].',
      });
    }
    const { root } = parse(realPathOf(this.request.root));
    const shown = this.copy ? output.replaceAll(join(this.copy.folder, '_').slice(0, -1), root) : output;
    const lacksModule = isIsolated && shown.includes('ModuleNotFoundError');
    return new PkgsetupError('backend', `the backend ${name} failed:\n${shown}`, {
      hint: lacksModule
        ? 'The build environment has only what [build-system] requires lists: add the module there.'
        : undefined,
    });
  }
}
