import { join, resolve } from 'node:path';
import { statOf } from '../files/source-tree.js';
import type { Host } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { DEFAULT_ORIGIN, type Origin } from '../project/origin.js';
import { type Description, deepFreeze, type Project, type RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import type { Runtimes } from '../runtimes/runtimes.js';
import { type DescriptionScope, layerFromEntries, layerFromFile } from './config-description.js';
import { type ConfigEntry, ConfigFile } from './config-file.js';
import { detectRuntime } from './detect-runtime.js';
import type { Layer } from './keys.js';
import { readManifest } from './manifest.js';
import { defaultLayer, mergeLayers, originsOf, readmeLayer, rejectForeignKeys, valuesOf } from './merge.js';
import type { Library } from './module-loader.js';
import { findScript, loadScript, readScript, type Script } from './script.js';
import { Settings } from './settings.js';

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
  private readonly layers: Layer[];

  private constructor(
    request: ConfigRequest,
    readonly script: Script | undefined,
  ) {
    const { root, userConfig } = request;
    const paths = configPaths(request);
    const scope = { root, filesRead: new Set<string>() };
    const read = (source: 'system' | 'pydistutils' | 'personal' | 'project', file?: string): Layer => {
      const config = request.withoutFiles ? undefined : ConfigFile.read(paths[source], source, file);
      if (config) this.settings.files.push(config);
      return config ? layerFromFile(config, scope) : {};
    };
    const below = [script?.layer ?? {}, read('system')];
    const above = [
      userConfig ? read('personal') : {},
      read('project', 'setup.cfg'),
      layerFromEntries(request.overrides.map(overrideEntry), scope),
    ];
    this.scope = scope;
    this.projectConfig = this.settings.files.find(({ source }) => source === 'project');
    this.runtime = detectRuntime(root, valuesOf(mergeLayers([...below, ...above])), this.projectConfig);
    this.layers = [...below, userConfig && this.runtime === 'python' ? read('pydistutils') : {}, ...above];
    this.settings.add(script?.options ?? []);
  }

  static async read(request: ConfigRequest): Promise<Configuration> {
    if (request.description) return new Configuration(request, readScript(request.description, 'setup()'));
    const file = findScript(request.root);
    return new Configuration(
      request,
      file ? await loadScript(request.root, file, request.library) : undefined,
    );
  }

  get hasProject(): boolean {
    const isDescribed = ['metadata', 'options'].some((name) =>
      this.projectConfig?.sectionNames.includes(name),
    );
    const manifests = ['package.json', 'pyproject.toml', 'setup.py'];
    return (
      Boolean(this.script) || isDescribed || manifests.some((file) => statOf(join(this.scope.root, file)))
    );
  }

  async loadProject(host: Host, runtimes: Runtimes, reporter: Reporter): Promise<Project> {
    const { root, filesRead } = this.scope;
    const { runtime, projectConfig, script } = this;
    if (!this.hasProject) {
      throw new PkgsetupError('no-project', `there is no project in ${root}`, {
        hint: "It needs a setup.config, package.json, pyproject.toml, setup.py or setup.cfg. Use -C to name its folder, or run 'pkgsetup init'.",
      });
    }
    const manifest = await readManifest(runtime, {
      root,
      host,
      reporter,
      runtimes,
      projectConfig,
      hasScript: !!script,
    });
    this.settings.add(manifest.options);
    const detected: Layer = { runtime: { value: runtime, origin: DEFAULT_ORIGIN } };
    const given = mergeLayers([defaultLayer(root), detected, manifest.layer, ...this.layers]);
    const merged = mergeLayers([given, readmeLayer(root, given)]);
    rejectForeignKeys(merged, runtime);
    const configFiles = [
      ...(script?.files ?? []),
      ...manifest.files,
      ...(projectConfig ? ['setup.cfg'] : []),
      ...filesRead,
    ];
    const project: Project = {
      ...(valuesOf(merged) as Description),
      root,
      origins: originsOf(merged),
      configFiles: [...new Set(configFiles)],
      packageJson: manifest.packageJson,
    };
    return deepFreeze((await runtimes.get(runtime)).validate(project));
  }
}
