import { join } from 'node:path';
import type { FileSet } from '../../files/file-set.js';
import type { Host } from '../../host/host.js';
import type { AdviceOptions, Installer, LayoutOptions } from '../../runtime/installing.js';
import type { Layout } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import { CURRENT_PLATFORM, type Scheme, type SchemeTable } from '../../target/scheme.js';
import { commandLine, isAmong, searchPathAdvice } from '../../target/search-path.js';
import type { Bytecode } from '../../target/upgrade.js';
import { applicationRequirements } from '../dependencies/closure.js';
import type { Interpreter } from '../interpreter.js';
import { canonicalName } from '../metadata/names.js';
import { formatRequirement } from '../metadata/requirements.js';
import { satisfies } from '../metadata/specifiers.js';
import { parseVersion } from '../metadata/versions.js';
import { planBytecode } from './bytecode.js';
import { pythonSchemeTable } from './schemes.js';
import { isOnSearchPath, libraryFolder, pythonLayout, pythonPathOf, pythonRecord } from './site-layout.js';

export class PythonInstaller implements Installer {
  readonly runtime = 'python';
  readonly record = pythonRecord;

  constructor(
    private readonly host: Host,
    private readonly python: Interpreter,
  ) {}

  async schemeTable(distribution: Pick<Payload, 'name' | 'version'>): Promise<SchemeTable> {
    return pythonSchemeTable(CURRENT_PLATFORM, this.python, distribution, this.host.env);
  }

  async layout(payload: Payload, scheme: Scheme, options: LayoutOptions = {}): Promise<Layout> {
    const findsLibrary =
      options.findsLibrary && ![scheme.purelib, scheme.platlib].every((folder) => this.isSearched(folder));
    return pythonLayout(payload, scheme, options.executable ?? this.python.executable, findsLibrary);
  }

  async bytecode(files: FileSet, levels: readonly number[]): Promise<Bytecode> {
    return planBytecode(this.python, files, levels);
  }

  async objection({ kind }: Scheme): Promise<string | undefined> {
    const message = this.python.externallyManaged;
    const isOverridden = /^(1|true|yes|on)$/i.test(this.host.env.PIP_BREAK_SYSTEM_PACKAGES ?? '');
    if (message === null || isOverridden || (kind !== 'default' && kind !== 'user')) return undefined;
    return `${this.python.executable} is externally managed${message && `:\n${message.replace(/^(?=.)/gm, '  ')}`}`;
  }

  async advice(
    payload: Payload,
    scheme: Scheme,
    { extras = [], hasDependencies }: AdviceOptions = {},
  ): Promise<string[]> {
    const { searchPath, markers } = this.python;
    const folder = libraryFolder(payload, scheme);
    const installed = this.versionsIn([folder, ...searchPath]);
    const unmet = (hasDependencies ? [] : applicationRequirements(payload, extras, markers))
      .filter(({ name, clauses }) => {
        const version = installed.get(canonicalName(name));
        if (version === undefined) return true;
        const canCompare = clauses.length > 0 && parseVersion(version);
        return canCompare && !satisfies(version, clauses.join(','));
      })
      .map((requirement) => formatRequirement({ ...requirement, marker: undefined }));
    const isSearched =
      isOnSearchPath(this.python, folder) || (hasDependencies && payload.launchers.length > 0);
    return [
      ...(unmet.length > 0
        ? [
            `unmet dependencies: ${unmet.join(', ')}. To install them:\n  ${this.pipCommand(scheme, folder, unmet)}${payload.editable ? '' : '\n  Or install again with --with-deps.'}`,
          ]
        : []),
      ...(isSearched || payload.lib.size === 0
        ? []
        : [searchPathAdvice(folder, 'PYTHONPATH', scheme.platform)]),
    ];
  }

  /** Whatever PYTHONPATH is when the command runs. */
  private isSearched(folder: string): boolean {
    return isOnSearchPath(this.python, folder) && !isAmong(folder, pythonPathOf(this.host));
  }

  /** A command that puts `requirements` where the install in `folder` finds them. */
  private pipCommand({ kind, platform }: Scheme, folder: string, requirements: readonly string[]): string {
    const { executable, searchPath, paths, userSite, isUserSiteEnabled, externallyManaged } = this.python;
    const isDefault = kind === 'default' && [paths.purelib, paths.platlib].includes(folder);
    const isUser = folder === userSite && isUserSiteEnabled;
    const consent = externallyManaged === null ? [] : ['--break-system-packages'];
    const where = isDefault ? consent : isUser ? ['--user', ...consent] : ['--upgrade', '--target', folder];
    const lacksPip = !searchPath.some((place) => this.host.kindOf(join(place, 'pip')));
    const otherPip = lacksPip ? ['pip3', 'pip'].find((name) => this.host.findProgram(name)) : undefined;
    const pip = otherPip ? [otherPip, '--python', executable] : [executable, '-m', 'pip'];
    const command = commandLine([...pip, 'install', ...where, ...requirements], platform);
    return lacksPip && !otherPip
      ? `${commandLine([executable, '-m', 'ensurepip'], platform)} && ${command}`
      : command;
  }

  /** By canonical name; the first folder that has a distribution wins, as on import. */
  private versionsIn(folders: readonly string[]): Map<string, string> {
    const versions = new Map<string, string>();
    for (const entry of folders.flatMap((folder) => this.host.list(folder))) {
      const [, name, version = ''] = /^([^-]+)(?:-([^-]+))?(?:-.+)?\.(?:dist|egg)-info$/.exec(entry) ?? [];
      if (name && !versions.has(canonicalName(name))) versions.set(canonicalName(name), version);
    }
    return versions;
  }
}
