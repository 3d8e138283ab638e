import { delimiter, join } from 'node:path';
import satisfies from 'semver/functions/satisfies.js';
import validRange from 'semver/ranges/valid.js';
import { FileSet } from '../../files/file-set.js';
import { parseJson, readText } from '../../files/text.js';
import type { Host } from '../../host/host.js';
import type { Layout } from '../../install/layout.js';
import type { Payload } from '../../install/payload.js';
import { CURRENT_PLATFORM, type Scheme, type SchemeTable } from '../../install/scheme.js';
import { isAmong, searchPathAdvice } from '../../install/search-path.js';
import { platformName } from '../../project/platform.js';
import type { JsonObject } from '../../project/project.js';
import { shellQuote } from '../../project/words.js';
import type { Installer, LayoutOptions } from '../installer.js';
import { findInstalled } from './declarations.js';
import { npmGlobalPrefix } from './global-prefix.js';
import { modulesFolder, nodeLayout, packageRoot } from './layout.js';
import { nodeSchemeTable } from './schemes.js';

export class NodeInstaller implements Installer {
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

  record(): FileSet {
    return new FileSet();
  }

  async bytecode(): Promise<undefined> {
    return undefined;
  }

  async objection(): Promise<undefined> {
    return undefined;
  }

  async advice(payload: Payload, scheme: Scheme): Promise<string[]> {
    const unmet = payload.requirements.filter((requirement) => {
      const [, name = '', range = ''] = /^(@?[^@]+)@(.*)$/s.exec(requirement) ?? [];
      const manifest = join(name, 'package.json');
      if (payload.lib.has(`node_modules/${name}/package.json`)) return false;
      const found = findInstalled(packageRoot(payload, scheme), manifest);
      if (!found) return true;
      const { version } = parseJson(readText(found) ?? '{}', found) as JsonObject;
      return validRange(range) !== null && !satisfies(String(version), range, { includePrerelease: true });
    });
    const command = ['npm', 'install', '--global', '--prefix', scheme.base, ...unmet]
      .map(shellQuote)
      .join(' ');
    const folder = modulesFolder(payload, scheme);
    const isSearched =
      scheme.linkFolder || isAmong(folder, (this.host.env.NODE_PATH ?? '').split(delimiter).filter(Boolean));
    const hasCode = payload.lib.paths().some((path) => /\.([cm]?js|node)$/.test(path));
    return [
      ...(unmet.length > 0
        ? [`unmet dependencies: ${unmet.join(', ')}. To install them:\n  ${command}`]
        : []),
      ...(isSearched || !hasCode ? [] : [searchPathAdvice(folder, 'NODE_PATH', scheme.platform)]),
    ];
  }
}
