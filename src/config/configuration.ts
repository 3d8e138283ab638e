import { join, resolve } from 'node:path';
import { statOf } from '../files/source-tree.js';
import { decodeText, readBounded } from '../files/text.js';
import type { Host } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { DEFAULT_ORIGIN, type Origin } from '../project/origin.js';
import { type Description, deepFreeze, type Project, type RuntimeName } from '../project/project.js';
import { DEFAULT_BACKEND, isSetuptools } from '../project/python-facts.js';
import type { Reporter } from '../project/reporter.js';
import { isGenerated } from '../runtimes/python/generated-mark.js';
import type { Runtimes } from '../runtimes/runtimes.js';
import { type DescriptionScope, findIniKey, layerFromEntries, layerFromFile } from './config-description.js';
import { type ConfigEntry, ConfigFile } from './config-file.js';
import { detectRuntime, PYTHON_TABLES, RUNTIME_SIGNS } from './detect-runtime.js';
import type { Layer } from './keys.js';
import { excuseFor } from './legacy-options.js';
import { readManifest } from './manifest.js';
import { defaultLayer, mergeLayers, originsOf, readmeLayer, rejectForeignKeys, valuesOf } from './merge.js';
import type { Library } from './module-loader.js';
import { pinnedValues } from './pinned.js';
import { findScript, loadScript, readScript, type Script } from './script.js';
import { type OptionSetting, Settings } from './settings.js';
import { setupFileLayer } from './setup-file.js';
import { versionTag } from './version-tags.js';

export interface ConfigRequest {
  root: string;
  env: Host['env'];
  home: string;
  library: Library;
  /** Stands in for the project's setup.config. */
  description?: unknown;
  userConfig: boolean;
  /** Reads no INI file at all. */
  withoutFiles?: boolean;
  /** `--set` values. */
  overrides: readonly string[];
}

export function configPaths({ root, env, home }: Pick<ConfigRequest, 'root' | 'env' | 'home'>) {
  return {
    system: resolve(root, env.PKGSETUP_SYSTEM_CFG || '/etc/pkgsetup.cfg'),
    pydistutils: join(home, '.pydistutils.cfg'),
    personal: join(home, '.pkgsetup.cfg'),
    project: join(root, 'setup.cfg'),
  };
}

function overrideEntry(assignment: string): ConfigEntry {
  const [key = '', ...rest] = assignment.split('=');
  const origin: Origin = { source: 'command line', key: `--set ${key}` };
  if (rest.length > 0) return { key: key.trim(), text: rest.join('='), origin };
  throw new PkgsetupError('usage', `--set ${assignment} lacks a value`, { hint: 'Write --set key=value.' });
}

/** The sources that are cheap to read: the script and the INI files. `loadProject` adds the manifest. */
export class Configuration {
  readonly settings = new Settings();
  readonly runtime: RuntimeName;
  private readonly scope: DescriptionScope;
  private readonly projectConfig?: ConfigFile;
  /** The layers between the manifest and setup.cfg. */
  private readonly weaker: Layer[];
  private readonly overrides: ConfigEntry[];
  /** Those that came before there was a reporter. */
  private readonly warnings: string[] = [];
  private reporter?: Reporter;

  private constructor(
    private readonly request: ConfigRequest,
    readonly script: Script | undefined,
  ) {
    const { root, userConfig } = request;
    const paths = configPaths(request);
    const scope = { root, filesRead: new Set<string>() };
    const open = (source: keyof typeof paths, file?: string): ConfigFile | undefined => {
      const config = request.withoutFiles ? undefined : ConfigFile.read(paths[source], source, file);
      if (config) this.settings.files.push(config);
      return config;
    };
    const read = (source: 'system' | 'pydistutils' | 'personal'): Layer => {
      const config = source === 'system' || userConfig ? open(source) : undefined;
      return config ? layerFromFile(config, scope) : {};
    };
    const [below, personal] = [[script?.layer ?? {}, read('system')], read('personal')];
    this.scope = scope;
    this.projectConfig = open('project', 'setup.cfg');
    this.overrides = request.overrides.map(overrideEntry);
    const overrides = layerFromEntries(this.overrides, scope);
    const shown = mergeLayers([...below, personal, this.runtimeSigns(), overrides]);
    this.runtime = detectRuntime(root, valuesOf(shown), this.projectConfig, request.env);
    this.weaker = [...below, this.runtime === 'python' ? read('pydistutils') : {}, personal];
    this.settings.add(script?.options ?? []);
    // While setuptools can still build the project, its options have a reason to be in setup.cfg.
    if (this.runtime === 'python' && (!script || this.hasOwnDescription))
      this.settings.excuses = (...unknown) => this.excuse(...unknown);
  }

  /** The same sources, with `description` as the setup.config. */
  withDescription(description: unknown): Promise<Configuration> {
    return Configuration.read({ ...this.request, description });
  }

  /** Whether files other than the setup.config describe a Python project. */
  private get hasOwnDescription(): boolean {
    const own = (file: string): Buffer | undefined => {
      const path = join(this.scope.root, file);
      const bytes = statOf(path)?.isFile() ? readBounded(path, file) : undefined;
      return bytes && this.script && isGenerated(bytes) ? undefined : bytes;
    };
    if (own('setup.py')) return true;
    const pyproject = own('pyproject.toml');
    return (
      (pyproject !== undefined && PYTHON_TABLES.test(decodeText(pyproject, 'pyproject.toml'))) ||
      (!this.script?.layer.name && Boolean(this.projectConfig?.sectionNames.includes('options')))
    );
  }

  /** A setup.config of only options, commands and hooks leaves an existing project to its own rules. */
  private get isDescribedByScript(): boolean {
    if (!this.script) return false;
    return Object.keys(this.script.layer).some((key) => key !== 'runtime') || !this.hasOwnDescription;
  }

  /** Only as much of setup.cfg as can tell the runtime, which decides how the rest is read. */
  private runtimeSigns(): Layer {
    if (!this.projectConfig) return {};
    const hasSetupScript = statOf(join(this.scope.root, 'setup.py'));
    const admits = ({ key, text }: ConfigEntry): boolean =>
      (hasSetupScript ? ['runtime'] : RUNTIME_SIGNS).includes(findIniKey(key) ?? '') &&
      !/^f(ile|ind\w*):/.test(text);
    return layerFromFile(this.projectConfig, { ...this.scope, admits });
  }

  private excuse(section: string, setting: OptionSetting): boolean {
    const warning = excuseFor(section, setting);
    if (warning && this.reporter) this.reporter.warn(warning);
    else if (warning) this.warnings.push(warning);
    return warning !== undefined;
  }

  static async read(request: ConfigRequest): Promise<Configuration> {
    if (request.description) return new Configuration(request, readScript(request.description, 'setup()'));
    const file = findScript(request.root);
    return new Configuration(
      request,
      file ? await loadScript(request.root, file, request.library) : undefined,
    );
  }

  /** Whether npm or a Python back end could build the project. A pyproject.toml may hold only other tools' settings. */
  get hasManifest(): boolean {
    return this.hasOwnDescription || statOf(join(this.scope.root, 'package.json')) !== undefined;
  }

  get hasProject(): boolean {
    return Boolean(this.script || this.projectConfig?.sectionNames.includes('metadata')) || this.hasManifest;
  }

  async loadProject(host: Host, runtimes: Runtimes, reporter: Reporter): Promise<Project> {
    const { root, filesRead } = this.scope;
    const { runtime, projectConfig, script } = this;
    if (!this.hasProject) {
      throw new PkgsetupError('no-project', `there is no project in ${root}`, {
        hint: "It needs a setup.config, package.json or setup.py, or a pyproject.toml or setup.cfg that describes one. Use -C to name its folder, or run 'pkgsetup init'.",
      });
    }
    for (const warning of this.warnings.splice(0)) reporter.warn(warning);
    this.reporter = reporter;
    const manifest = await readManifest(runtime, {
      root,
      host,
      reporter,
      runtimes,
      projectConfig,
      hasScript: runtime === 'python' ? this.isDescribedByScript : !!script,
      scriptLayer: script?.layer ?? {},
      settings: this.settings,
    });
    this.settings.add(manifest.options);
    const detected: Layer = { runtime: { value: runtime, origin: DEFAULT_ORIGIN } };
    const given = mergeLayers([
      defaultLayer(root),
      detected,
      manifest.layer,
      ...this.weaker,
      manifest.projectLayer ?? (projectConfig ? layerFromFile(projectConfig, this.scope) : {}),
      layerFromEntries(this.overrides, this.scope),
    ]);
    // A setup.py or a back end decides for itself what a Setup file means.
    const readsSetupFile =
      !given.extModules && !manifest.facts?.handover && !manifest.files.includes('setup.py');
    const fromSetupFile = readsSetupFile ? setupFileLayer(root, host.env) : {};
    const merged = mergeLayers([given, fromSetupFile, readmeLayer(root, given)]);
    rejectForeignKeys(merged, runtime);
    const configFiles = [
      ...(script?.files ?? []),
      ...manifest.files,
      ...(projectConfig ? ['setup.cfg'] : []),
      ...filesRead,
      ...(fromSetupFile.extModules ? ['Setup'] : []),
    ];
    const outside = this.settings.files
      .filter((file) => file !== projectConfig)
      .flatMap((file) => [...file.entries('metadata'), ...file.entries('options')]);
    // Other back ends know nothing of [egg_info].
    const backend = manifest.facts?.handover?.backend ?? DEFAULT_BACKEND;
    const tags = this.settings
      .of('egg_info')
      .filter(({ origin }) => isSetuptools(backend) || origin.source === 'command line');
    const project: Project = {
      ...(valuesOf(merged) as Description),
      root,
      origins: originsOf(merged),
      configFiles: [...new Set(configFiles)],
      packageJson: manifest.packageJson,
      ...manifest.facts,
      versionTag: (runtime === 'python' && versionTag(tags, host.env)) || undefined,
      pinned: {
        ...manifest.facts?.pinned,
        ...pinnedValues(root, script, merged, [...outside, ...this.overrides]),
      },
    };
    return deepFreeze((await runtimes.get(runtime)).validate(project));
  }
}
