import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { buildTime } from '../../../archive/time.js';
import { FileSet } from '../../../files/file-set.js';
import { toSlashes } from '../../../files/paths.js';
import { realPathOf } from '../../../files/real-path.js';
import type { Host } from '../../../host/host.js';
import { badValue, type Origin } from '../../../project/origin.js';
import type { Reporter } from '../../../project/reporter.js';
import { Repository } from '../../../repo/git.js';
import { parseVersion } from '../../metadata/versions.js';
import { orHandOver, Unsupported } from '../unsupported.js';
import { type Finding, findState, type Search } from './find-state.js';
import { readOptions, type ScmOptions } from './options.js';
import { applySchemes } from './schemes.js';
import type { ScmState } from './state.js';
import { checkVariables, variableFor } from './variables.js';
import { renderVersionFile } from './version-file.js';

const OVERRIDES_FILE = '.config/python-vcs-versioning.toml';

export interface ScmRequest {
  host: Host;
  reporter: Reporter;
  root: string;
  /** The distribution's name, for the variables that end in `_FOR_NAME`. */
  name: string | undefined;
  /** By setuptools-scm's own keys. */
  options: Record<string, unknown>;
  origin: Origin;
}

export interface ScmVersion extends Finding {
  /** As the schemes spell it, which need not be the normal form. */
  version: string;
  origin: Origin;
  options: ScmOptions;
  /** Whether the version files count among the sources, and not only in the wheel. */
  writesToSource: boolean;
  /** The version files that the options ask for, by their paths from the project. */
  files: FileSet;
  /** The same, for a version that overrides this one. */
  filesFor(version: string): FileSet;
  /** A version file that names no commit, as hatch-vcs writes it. Throws `Unsupported` for a template that it can't fill. */
  versionFile(path: string, template?: string): string;
}

function noVersion({ host, root, origin, options }: Search): Error {
  const above = Repository.around(host, root)?.top;
  const pretend = 'set SETUPTOOLS_SCM_PRETEND_VERSION to the version';
  const hint =
    above && above !== options.searchFrom && !options.searchesParents
      ? `If the repository in ${above} is the project's, set root = "${toSlashes(relative(realPathOf(root), above)) || '.'}". Or ${pretend}.`
      : `Build from a git clone or an sdist, or ${pretend}.`;
  return badValue(
    origin,
    `the version comes from git, but ${options.searchFrom} has no repository to ask`,
    hint,
  );
}

/** Like `scmVersion`, but throws `Unsupported`. */
export async function readVersion(request: ScmRequest): Promise<ScmVersion> {
  const { host, root, origin } = request;
  const options = readOptions(request.options, root, origin);
  const name = request.name ?? options.name;
  checkVariables(host.env, name);
  if (existsSync(join(options.searchFrom, OVERRIDES_FILE)))
    throw new Unsupported(`setuptools-scm is needed for ${OVERRIDES_FILE}`);
  const search = { ...request, options };
  const variable = variableFor(host.env, 'PRETEND_VERSION', name) ?? '';
  const found: Finding | undefined = host.env[variable]
    ? { version: host.env[variable], via: variable }
    : await findState(search);
  if (!found) throw noVersion(search);

  const input = { ...(found.state as ScmState), now: buildTime(host.env), tags: options.tags, origin };
  const version = found.version ?? applySchemes(input, options.versionScheme, options.localScheme);
  const tag = parseVersion(version);
  if (!tag)
    throw badValue(
      origin,
      `${found.via} gives '${version}', which is not a version`,
      "Write it as in '1.2.3'.",
    );
  const state = found.state ?? { tag, distance: 0, isDirty: false };
  const filesFor = (shown: string): FileSet => {
    const files = new FileSet();
    for (const { path, template } of options.versionFiles)
      files.addData(path, renderVersionFile(path, template, shown, state));
    return files;
  };
  const writes = host.env[variableFor(host.env, 'WRITE_TO_SOURCE', name) ?? ''];
  return {
    ...found,
    writesToSource: writes === undefined ? options.writesToSource : !/^(0|false|no)$/i.test(writes),
    version,
    origin: { ...origin, via: found.via },
    options,
    files: filesFor(version),
    filesFor,
    versionFile: (path, template) => renderVersionFile(path, template, version),
  };
}

/** The version that setuptools-scm would give, or why only it can tell. */
export function scmVersion(request: ScmRequest): Promise<ScmVersion | { handOver: string }> {
  return orHandOver(() => readVersion(request));
}
