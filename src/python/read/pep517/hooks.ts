import { basename, join } from 'node:path';
import { readArchive, withoutTopFolder } from '../../../archive/read.js';
import { type FileEntry, FileSet } from '../../../files/file-set.js';
import { withPlainText } from '../../../files/plain-text.js';
import { SourceTree, statOf } from '../../../files/source-tree.js';
import { lenientText } from '../../../files/text.js';
import { PkgsetupError } from '../../../project/errors.js';
import { fieldValues, parseMetadata } from '../../../project/metadata-reader.js';
import type { Project } from '../../../project/project.js';
import { type Handover, type HandoverStage, isSetuptools } from '../../../project/python-facts.js';
import type { Payload } from '../../../target/payload.js';
import { buildEnvironment, meetsAll } from '../../environments/build-environment.js';
import type { BuildEnvironment } from '../../environments/needs.js';
import { fileStem, normalVersion } from '../../metadata/names.js';
import { satisfies } from '../../metadata/specifiers.js';
import { parseWheelName, payloadFromWheel } from '../../wheel/reader.js';
import type { BackendWheel } from '../backend.js';
import { printsOnlyAnswers, withSetuptools } from '../build-requirements.js';
import type { ReadRequest } from '../reader.js';
import { frozenFiles } from '../setuptools/frozen-files.js';
import type { HookAnswer } from './hook-process.js';
import { withoutOwnOutput } from './own-output.js';
import { backendName, HookRunner, type View } from './runner.js';

type Target = 'sdist' | 'wheel';

const CONFIG_FILES = ['pyproject.toml', 'setup.cfg', 'setup.py', 'MANIFEST.in'];
const NEEDS_WHEEL = /^(build|install|develop|bdist(_(wheel|egg|dumb))?)$/;

/** A wheel has no absolute paths and no empty folders: setuptools puts the first among the modules, and drops the second. */
function withDataInPlace(payload: Payload, { absoluteData = {}, emptyFolders = [] }: HookAnswer): Payload {
  const isData = ({ path }: FileEntry): boolean => Object.hasOwn(absoluteData, path);
  const data = payload.lib
    .filter(isData)
    .map((entry) => ({ ...entry, path: absoluteData[entry.path] as string }))
    .addAll(payload.data);
  for (const folder of emptyFolders)
    if (!data.paths().some((path) => path.startsWith(`${folder}/`))) data.addFolder(folder);
  return { ...payload, lib: payload.lib.filter((entry) => !isData(entry)), data };
}

/** A PEP 517 backend at work. It runs in a dry run too: only it knows its files. */
export class BackendHooks {
  private readonly runner: HookRunner;
  private readonly name: string;
  private readonly results = new Map<string, Promise<unknown>>();
  private isAnnounced = false;

  constructor(
    private readonly request: ReadRequest,
    private readonly handover: Handover,
    /** Whether `handover.requires` has setup_requires in it. */
    private readonly knowsSetupRequires: boolean,
  ) {
    this.runner = new HookRunner(request, handover);
    this.name = backendName(handover);
  }

  /** The metadata files that describe the project. They come from an artifact if the run needs that anyway. */
  async describe(): Promise<FileSet> {
    const { settings, script } = this.request;
    const commands = settings.commandLine;
    const mayChange =
      script || commands.includes('egg_info') || settings.typed.some(({ name }) => name === 'set');
    if (
      mayChange ||
      !commands.every((name) => name === 'sdist' || NEEDS_WHEEL.test(name)) ||
      commands.length === 0
    )
      return this.metadata();
    if (!commands.includes('sdist')) return (await this.buildWheel('metadata')).payload.metadata;
    // PKG-INFO lacks the entry points and more, which these two commands take from the artifacts themselves.
    const isEnough = commands.every((name) => name === 'sdist' || name === 'bdist_wheel');
    const info = isEnough ? (await this.buildSdist()).get('PKG-INFO') : undefined;
    return info ? new FileSet([{ ...info, path: 'METADATA' }]) : this.metadata();
  }

  /** The files of .dist-info. */
  async metadata(project?: Project): Promise<FileSet> {
    const view = await this.viewOf(project);
    // Reading the description is not announced, since `info` prints only its answer.
    if (project) this.announce('metadata');
    const { path } = await this.once('metadata', view, async () =>
      this.runner.call(
        'prepare_metadata_for_build_wheel',
        await this.environmentFor('wheel', 'metadata', view),
        view,
      ),
    );
    if (!path) return (await this.buildWheel('metadata', project)).payload.metadata;
    const tree = new SourceTree(path, { warn: () => {} });
    return new FileSet(tree.glob('**').map((file) => tree.entry(file)));
  }

  async wheel(project: Project, stage: HandoverStage): Promise<BackendWheel> {
    const wheel = await this.buildWheel(stage, project);
    this.checkIdentity(project, wheel.payload);
    return wheel;
  }

  async sdist(project: Project): Promise<FileSet> {
    const files = await this.buildSdist(project);
    const { fields } = parseMetadata(lenientText(files.get('PKG-INFO')?.content, 'PKG-INFO') ?? '');
    const [[name = ''], [version = '']] = [fieldValues(fields, 'Name'), fieldValues(fields, 'Version')];
    this.checkIdentity(project, { name, version: normalVersion(version) ?? version });
    return withoutOwnOutput(this.request, files, project.name);
  }

  private once<Result>(task: string, view: View | undefined, work: () => Promise<Result>): Promise<Result> {
    const key = JSON.stringify([task, view]);
    if (!this.results.has(key)) this.results.set(key, work());
    return this.results.get(key) as Promise<Result>;
  }

  private announce(stage: HandoverStage): void {
    if (this.isAnnounced || printsOnlyAnswers(this.request)) return;
    this.request.reporter.note(`handing over to ${this.name}: ${this.handover.reasons[stage]}`);
    this.isAnnounced = true;
  }

  private async buildSdist(project?: Project): Promise<FileSet> {
    const view = await this.viewOf(project);
    return this.once('sdist', view, async () => {
      const { path } = await this.build('sdist', 'sdist', view);
      // In an unpacked sdist, hatchling packs the old PKG-INFO and then the new one.
      return withoutTopFolder(await readArchive(this.request.host, path, { lastWins: true }), 'the sdist')
        .files;
    });
  }

  private async buildWheel(stage: HandoverStage, project?: Project): Promise<BackendWheel> {
    const view = await this.viewOf(project);
    return this.once('wheel', view, async () => {
      const answer = await this.build('wheel', stage, view);
      const wheel = payloadFromWheel(
        await readArchive(this.request.host, answer.path),
        basename(answer.path),
      );
      const lib = withoutOwnOutput(this.request, wheel.lib, wheel.name, true);
      return { payload: withDataInPlace({ ...wheel, lib }, answer), tag: parseWheelName(answer.path).tag };
    });
  }

  private async build(
    target: Target,
    stage: HandoverStage,
    view: View,
  ): Promise<HookAnswer & { path: string }> {
    this.announce(stage);
    const hook = `build_${target}`;
    const answer = await this.runner.call(hook, await this.environmentFor(target, stage, view), view);
    if (answer.path) return { ...answer, path: answer.path };
    throw new PkgsetupError('backend', `the backend ${this.name} has no hook ${hook}`, {
      file: 'pyproject.toml',
      hint: 'Correct build-backend under [build-system].',
    });
  }

  /** An interpreter with the declared requirements, and with those that the backend then asks for. */
  private environmentFor(target: Target, stage: HandoverStage, view: View): Promise<BuildEnvironment> {
    const { backend, reasons } = this.handover;
    const declared = isSetuptools(backend) ? withSetuptools(this.handover.requires) : this.handover.requires;
    const provide = (requires: readonly string[]): Promise<BuildEnvironment> =>
      this.once(`provide ${requires.join()}`, undefined, () =>
        buildEnvironment(this.request.python, {
          requires,
          reason: reasons[stage] ?? '',
          isQuiet: printsOnlyAnswers(this.request),
        }),
      );
    return this.once(`environment for ${target}`, undefined, async () => {
      const first = await provide(declared);
      const more = await this.furtherRequirements(target, first, view);
      return (await meetsAll(this.request.python, more, first)) ? first : provide([...declared, ...more]);
    });
  }

  private async furtherRequirements(target: Target, first: BuildEnvironment, view: View): Promise<string[]> {
    const ask = (asked: Target): Promise<string[]> =>
      this.once(`requirements for ${asked}`, undefined, async () => {
        const { requires = [] } = await this.runner.call(`get_requires_for_build_${asked}`, first, view);
        return requires;
      });
    if (!isSetuptools(this.runner.stockBackend)) return ask(target);
    // Each of setuptools' hooks reads the whole project, only to name setup_requires and, in old releases, wheel.
    const needsWheel =
      target === 'wheel' && satisfies(first.installed.versionOf('setuptools') ?? '', '<70.1');
    const mayHaveMore =
      !this.knowsSetupRequires &&
      ['setup.py', 'setup.cfg'].some((file) => statOf(join(this.request.root, file)));
    return [...(mayHaveMore ? await ask('sdist') : []), ...(needsWheel ? ['wheel'] : [])];
  }

  private viewOf(project?: Project): Promise<View> {
    return this.once(project ? 'described view' : 'plain view', undefined, async () => {
      const { root, reporter } = this.request;
      const tree = new SourceTree(root, { warn: () => {} });
      // Backends read only UTF-8.
      const configs = CONFIG_FILES.filter((file) => tree.isFile(file)).map((file) => tree.entry(file));
      const overlay = new FileSet(configs.map(withPlainText).filter((entry) => !configs.includes(entry)));
      if (project) overlay.addAll(await frozenFiles(project, tree, reporter));
      if (this.handover.setupCfg !== undefined) overlay.addData('setup.cfg', this.handover.setupCfg);
      return {
        overlay: Object.fromEntries(
          [...overlay].map(({ path, content }) => [path, content.bytes().toString('latin1')]),
        ),
        env: project?.pinned?.version ? { SETUPTOOLS_SCM_PRETEND_VERSION: project.version } : {},
      };
    });
  }

  private checkIdentity(project: Project, made: Pick<Payload, 'name' | 'version'>): void {
    if (fileStem(made) === fileStem(project)) return;
    throw new PkgsetupError(
      'backend',
      `${this.name} built ${made.name} ${made.version}, not ${project.name} ${project.version}`,
      { hint: 'Set the name and version where the backend reads them.' },
    );
  }
}
