import { join, resolve } from 'node:path';
import type { Listings } from '../files/listings.js';
import type { Host } from '../host/host.js';
import { PkgsetupError } from '../project/errors.js';
import { DEFAULT_ORIGIN, type Origin } from '../project/origin.js';
import type { DescriptionKey } from '../project/project.js';
import { type Description, deepFreeze, type Project, type RuntimeName } from '../project/project.js';
import type { Reporter } from '../project/reporter.js';
import { type DescriptionScope, findIniKey, layerFromEntries, layerFromFile } from './config-description.js';
import { type ConfigEntry, ConfigFile } from './config-file.js';
import { frozenValues } from './frozen-metadata.js';
import type { Layer } from './keys.js';
import type { Languages, ProjectFiles } from './language.js';
import { detectRuntime, SIGN_KEYS } from './language.js';
import type { ManifestReader } from './manifest.js';
import {
  defaultLayer,
  mergeLayers,
  originsOf,
  readmeLayer,
  rejectOtherRuntimeKeys,
  valuesOf,
} from './merge.js';
import type { Library } from './module-loader.js';
import { findScript, loadScript, readScript, type Script } from './script.js';
import { type Defaults, type OptionSetting, Settings } from './settings.js';
import { setupFileLayer } from './setup-file.js';
import { versionFromLayer } from './version-from.js';

export interface ConfigRequest {
  root: string;
  env: Host['env'];
  home: string;
  library: Library;
  languages: Languages;
  /** Stands in for the project's setup.config. */
  description?: unknown;
  userConfig: boolean;
  /** Reads no INI file at all. */
  withoutFiles?: boolean;
  /** `--set` values. */
  overrides: readonly string[];
  /** For a member of a workspace: the runtime of the package manager that lists it, and the root's options. */
  runtime?: RuntimeName;
  defaults?: Defaults;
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
  readonly settings: Settings;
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
    const { root, userConfig, languages, env } = request;
    this.settings = new Settings(request.defaults);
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
    const describe = (keys: readonly DescriptionKey[]): Partial<Description> =>
      valuesOf(mergeLayers([...below, personal, this.plainEntries(keys), overrides]));
    let shown: Partial<Description> | undefined;
    const description = (): Partial<Description> => (shown ??= describe(SIGN_KEYS));
    this.runtime =
      describe(['runtime']).runtime ??
      request.runtime ??
      detectRuntime(languages, { ...this.files, env, description });
    const { personalFile } = languages[this.runtime];
    this.weaker = [...below, personalFile ? read(personalFile) : {}, personal];
    this.settings.add(script?.options ?? []);
    this.settings.tolerates = (...unknown) => this.tolerate(...unknown);
  }

  /** The same sources, with `description` as the setup.config. */
  withDescription(description: unknown): Promise<Configuration> {
    return Configuration.read({ ...this.request, description });
  }

  private get files(): ProjectFiles {
    return { root: this.scope.root, script: this.script, projectConfig: this.projectConfig };
  }

  /** Only as much of setup.cfg as can tell the runtime, which decides how the rest is read. */
  private plainEntries(keys: readonly DescriptionKey[]): Layer {
    if (!this.projectConfig) return {};
    const admits = ({ key, text }: ConfigEntry): boolean =>
      keys.some((wanted) => wanted === findIniKey(key)) && !/^f(ile|ind\w*):/.test(text);
    return layerFromFile(this.projectConfig, { ...this.scope, admits });
  }

  private tolerate(section: string, setting: OptionSetting): boolean {
    const warning = this.request.languages[this.runtime].legacyOption?.(this.files, section, setting);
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

  /** Whether some runtime's own tools could build the project. */
  get hasManifest(): boolean {
    return Object.values(this.request.languages).some((language) => language.hasManifest(this.files));
  }

  get hasProject(): boolean {
    const { script } = this;
    const onlyGathers = script?.workspaces && Object.keys(script.layer).length === 0;
    return (
      Boolean((script && !onlyGathers) || this.projectConfig?.sectionNames.includes('metadata')) ||
      this.hasManifest
    );
  }

  async loadProject(
    reader: ManifestReader,
    listings: Listings,
    reporter: Reporter,
    host: Host,
  ): Promise<Project> {
    const { root, filesRead } = this.scope;
    const { runtime, projectConfig, script } = this;
    if (!this.hasProject) {
      throw new PkgsetupError('no-project', `there is no project in ${root}`, {
        hint: script?.workspaces
          ? 'It is the root of a workspace: add --workspaces, or --workspace NAME.'
          : "It needs a setup.config, package.json or setup.py, or a pyproject.toml or setup.cfg that describes one. Use -C to name its folder, or run 'pkgsetup init'.",
      });
    }
    for (const warning of this.warnings.splice(0)) reporter.warn(warning);
    this.reporter = reporter;
    const manifest = await reader.readManifest({
      ...this.files,
      reporter,
      listings,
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
    const fromSetupFile =
      given.extModules || manifest.ownsSetupFile ? {} : setupFileLayer(root, this.request.env);
    const fromGit = await versionFromLayer(given, reader, { host, reporter, root });
    const merged = mergeLayers([given, fromGit, fromSetupFile, readmeLayer(root, given)]);
    rejectOtherRuntimeKeys(merged, runtime);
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

    const project: Project = {
      ...(valuesOf(merged) as Description),
      root,
      origins: originsOf(merged),
      configFiles: [...new Set(configFiles)],

      ...manifest.facts,

      pinned: {
        ...manifest.facts?.pinned,
        ...frozenValues(root, script, merged, [...outside, ...this.overrides]),
        ...(fromGit.version && { version: fromGit.version.value as string }),
      },
    };
    return deepFreeze(reader.validate(project));
  }
}
