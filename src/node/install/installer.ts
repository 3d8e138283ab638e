import { delimiter, dirname, join } from 'node:path';
import type { FileSet } from '../../files/file-set.js';
import type { Host } from '../../host/host.js';
import { platformName } from '../../project/platform.js';
import type { AdviceOptions, Installer, LayoutOptions } from '../../runtime/installing.js';
import type { InstallTarget } from '../../target/install-target.js';
import { storedJson } from '../../target/installed.js';
import type { Layout } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { CURRENT_PLATFORM, type Scheme, type SchemeTable } from '../../target/scheme.js';
import { commandLine, isAmong, searchPathAdvice } from '../../target/search-path.js';
import { npmGlobalPrefix } from './global-prefix.js';
import { meetsSpec, nestedDependencies } from './nested-dependencies.js';
import { modulesFolder, nodeLayout, packageRoot } from './package-layout.js';
import { nodeRecord } from './record.js';
import { nodeSchemeTable } from './schemes.js';

export class NodeInstaller implements Installer {
  readonly runtime = 'node';
  readonly record = nodeRecord;

  constructor(private readonly host: Host) {}

  async schemeTable(distribution: Pick<Payload, 'name' | 'version'>): Promise<SchemeTable> {
    const { host } = this;
    const facts = {
      globalPrefix: () => npmGlobalPrefix(host),
      home: host.home,
      platformName: platformName(),
    };
    return nodeSchemeTable(CURRENT_PLATFORM, facts, distribution, host.env);
  }

  async layout(payload: Payload, scheme: Scheme, options: LayoutOptions = {}): Promise<Layout> {
    return nodeLayout(payload, scheme, options.executable);
  }

  keptFiles(payload: Payload, target: InstallTarget): FileSet {
    const root = packageRoot(payload, target.scheme);
    return nestedDependencies(this.host, target.locate(root), payload).under(root);
  }

  async bytecode(): Promise<undefined> {
    return undefined;
  }

  async objection(): Promise<undefined> {
    return undefined;
  }

  async advice(payload: Payload, scheme: Scheme, { hasDependencies }: AdviceOptions = {}): Promise<string[]> {
    const unmet = (hasDependencies ? [] : payload.requirements).filter((requirement) => {
      const [, name = '', range = ''] = /^(@?[^@]+)@(.*)$/s.exec(requirement) ?? [];
      if (payload.lib.has(`node_modules/${name}/package.json`)) return false;
      const version = this.versionSeenFrom(payload.editable ?? packageRoot(payload, scheme), name);
      return version === undefined || !meetsSpec(version, range);
    });
    const folder = modulesFolder(payload, scheme);
    // Inside the package, since a neighbour may need other versions.
    const place = payload.editable ? [payload.editable] : [packageRoot(payload, scheme), '--omit=dev'];
    const npm = ['npm', 'install', '--no-save', '--prefix', ...place];
    const alternative = payload.editable ? '' : '\n  Or install again with --with-deps.';
    const command = commandLine([...npm, ...unmet], scheme.platform);
    const isSearched =
      scheme.linkFolder || isAmong(folder, (this.host.env.NODE_PATH ?? '').split(delimiter).filter(Boolean));
    const hasCode = payload.editable || payload.lib.paths().some((path) => /\.([cm]?js|node)$/.test(path));
    return [
      ...(unmet.length > 0
        ? [`unmet dependencies: ${unmet.join(', ')}. To install them:\n  ${command}${alternative}`]
        : []),
      ...(isSearched || !hasCode || (hasDependencies && payload.launchers.length > 0)
        ? []
        : [searchPathAdvice(folder, 'NODE_PATH', scheme.platform)]),
    ];
  }

  private versionSeenFrom(folder: string, name: string): string | undefined {
    const json = storedJson(this.host, join(folder, 'node_modules', name, 'package.json'));
    if (json) return String(json.version);
    return dirname(folder) === folder ? undefined : this.versionSeenFrom(dirname(folder), name);
  }
}
