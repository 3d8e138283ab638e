import { join } from 'node:path';
import { readArchive, withoutTopFolder } from '../../../archive/read.js';
import { FileSet } from '../../../files/file-set.js';
import { withPlainText } from '../../../files/plain-text.js';
import { SourceTree } from '../../../files/source-tree.js';
import { lenientText } from '../../../files/text.js';
import { PkgsetupError } from '../../../project/errors.js';
import { fieldValues, parseMetadata } from '../../../project/metadata-reader.js';
import type { Project } from '../../../project/project.js';
import {
  DEFAULT_BACKEND,
  type Handover,
  type HandoverStage,
  isPlugIn,
  isSetuptools,
} from '../../../project/python-facts.js';
import { shellQuote } from '../../../project/words.js';
import type { Payload } from '../../../target/payload.js';
import { type ChosenPython, helperCommand } from '../../interpreter.js';
import { canonicalName, fileStem, normalVersion } from '../../metadata/names.js';
import { projectCodeEnvironment } from '../../project-code.js';
import { parseWheelName, payloadFromWheel } from '../../wheel/reader.js';
import type { BackendWheel } from '../backend.js';
import { frozenFiles } from '../setuptools/frozen-files.js';

/** What templates/python/backend.py reports. */
interface Answer {
  /** The distributions that the interpreter has. */
  installed: string[];
  /** What the hook made. Absent if the back end has no such hook. */
  name?: string;
  isMissing?: boolean;
  hasFailed?: boolean;
}

const ASKS_VERSION_CONTROL = /scm|vcs|git|version|pbr|dunamai/i;
const SHOWN_LINES = 25;
const CONFIG_FILES = ['pyproject.toml', 'setup.cfg', 'setup.py', 'MANIFEST.in'];

/** A PEP 517 back end at work on a copy of the project. It runs in a dry run too: only it knows its files. */
export class BackendHooks {
  private scratch?: string;
  private builtWheel?: Promise<BackendWheel>;
  private isAnnounced = false;
  private calls = 0;

  constructor(
    private readonly python: ChosenPython,
    private readonly root: string,
    private readonly handover: Handover,
  ) {}

  /** The files of .dist-info. Without `project`, they are how the project gets to be known. */
  async metadata(project?: Project): Promise<FileSet> {
    const folder = await this.call('prepare_metadata_for_build_wheel', 'metadata', project);
    if (!folder) return (await this.readWheel('metadata', project)).payload.metadata;
    const tree = new SourceTree(folder, { warn: () => {} });
    return new FileSet(tree.glob('**').map((path) => tree.entry(path)));
  }

  async wheel(project: Project, stage: HandoverStage): Promise<BackendWheel> {
    this.builtWheel ??= this.readWheel(stage, project);
    const wheel = await this.builtWheel;
    this.checkIdentity(project, wheel.payload);
    return wheel;
  }

  async sdist(project: Project): Promise<FileSet> {
    const path = await this.require('build_sdist', 'sdist', project);
    const { files } = withoutTopFolder(await readArchive(this.python.setting.host, path), 'the sdist');
    const { fields } = parseMetadata(lenientText(files.get('PKG-INFO')?.content, 'PKG-INFO') ?? '');
    const [[name = ''], [version = '']] = [fieldValues(fields, 'Name'), fieldValues(fields, 'Version')];
    this.checkIdentity(project, { name, version: normalVersion(version) ?? version });
    return files;
  }

  private get name(): string {
    return isSetuptools(this.handover.backend) ? 'setuptools' : this.handover.backend;
  }

  private async readWheel(stage: HandoverStage, project?: Project): Promise<BackendWheel> {
    const path = await this.require('build_wheel', stage, project);
    const name = path.replace(/.*[\\/]/, '');
    return {
      payload: payloadFromWheel(await readArchive(this.python.setting.host, path), name),
      tag: parseWheelName(name).tag,
    };
  }

  private checkIdentity(project: Project, made: Pick<Payload, 'name' | 'version'>): void {
    if (fileStem(made) === fileStem(project)) return;
    throw new PkgsetupError(
      'backend',
      `${this.name} built ${made.name} ${made.version}, not ${project.name} ${project.version}`,
      {
        hint: 'Set the name and version where the back end reads them.',
      },
    );
  }

  private async require(hook: string, stage: HandoverStage, project?: Project): Promise<string> {
    const path = await this.call(hook, stage, project);
    if (path) return path;
    throw new PkgsetupError('backend', `the back end ${this.name} has no hook ${hook}`, {
      file: 'pyproject.toml',
      hint: 'Correct build-backend under [build-system].',
    });
  }

  /** The path of what the hook made. */
  private async call(hook: string, stage: HandoverStage, project?: Project): Promise<string | undefined> {
    const { host, reporter } = this.python.setting;
    const { backend, backendPath, requires, reasons, setupCfg } = this.handover;
    // Reading the description is not announced, since `info` prints only its answer.
    if (project && !this.isAnnounced) reporter.note(`handing over to ${this.name}: ${reasons[stage]}`);
    this.isAnnounced ||= Boolean(project);
    this.scratch ??= host.scratch().folder;
    const output = join(this.scratch, `output-${this.calls++}`);
    const tree = new SourceTree(this.root, { warn: () => {} });
    // Back ends read only UTF-8.
    const configs = CONFIG_FILES.filter((file) => tree.isFile(file)).map((file) => tree.entry(file));
    const overlay = new FileSet(configs.map(withPlainText).filter((entry) => !configs.includes(entry)));
    if (project) overlay.addAll(await frozenFiles(project, tree, reporter));
    if (setupCfg !== undefined) overlay.addData('setup.cfg', setupCfg);
    const request = {
      root: this.root,
      scratch: this.scratch,
      output,
      hook,
      backend,
      backendPath,
      needsCheckout:
        ASKS_VERSION_CONTROL.test(requires.join()) || (backend === DEFAULT_BACKEND && Boolean(reasons.sdist)),
      overlay: Object.fromEntries(
        [...overlay].map(({ path, content }) => [path, content.bytes().toString('latin1')]),
      ),
    };
    const { stdout, stderr } = await host.query(helperCommand(this.python.program, 'backend.py'), {
      input: JSON.stringify(request),
      mayFail: true,
      env: {
        ...projectCodeEnvironment(host.env),
        ...(project?.pinned?.version && { SETUPTOOLS_SCM_PRETEND_VERSION: project.version }),
      },
    });
    const line = stdout.trim().split('\n').at(-1) ?? '';
    const answer: Answer = line.startsWith('{"') ? JSON.parse(line) : { installed: [], hasFailed: true };
    this.checkAnswer(answer, reasons[stage] ?? '', stderr);
    return answer.name && join(output, answer.name);
  }

  private checkAnswer({ installed, isMissing, hasFailed }: Answer, reason: string, output: string): void {
    const present = new Set(installed.map(canonicalName));
    const nameOf = (requirement: string): string => canonicalName(/[\w.-]+/.exec(requirement)?.[0] ?? '');
    const absent = this.handover.requires
      .filter((text) => !text.includes(';') && !present.has(nameOf(text)))
      .filter((text, index, all) => all.findIndex((other) => nameOf(other) === nameOf(text)) === index);
    const install = (names: readonly string[]): string =>
      `Install it, or choose another interpreter with --python:\n  ${[this.python.program, '-m', 'pip', 'install', ...new Set(names)].map(shellQuote).join(' ')}`;
    // setuptools builds without a plug-in that it lacks, and gives a wrong version or too few files.
    const plugIn =
      installed.length > 0 &&
      absent.map(nameOf).find((name) => isPlugIn(name) || reason.endsWith(` ${name}`));
    if (isMissing || plugIn) {
      const missing = isMissing ? `the back end ${this.name}` : `the plug-in ${plugIn}`;
      const names = isMissing && this.name === 'setuptools' ? ['setuptools', ...absent] : absent;
      throw new PkgsetupError(
        'missing-backend',
        `${missing} is not installed for ${this.python.program} (${reason})`,
        {
          hint: install(names.length > 0 ? names : [this.name.replace(/[.:].*/, '')]),
        },
      );
    }
    if (!hasFailed) return;
    const tail = output
      .trim()
      .split('\n')
      .slice(-SHOWN_LINES)
      .join('\n')
      .replaceAll(`${this.scratch}/tree/`, '');
    throw new PkgsetupError('backend', `the back end ${this.name} failed:\n${tail}`, {
      hint:
        absent.length > 0
          ? `The project's build also asks for ${absent.join(', ')}. ${install(absent)}`
          : undefined,
    });
  }
}
