import { dirname, join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import { statOf } from '../../../files/listings.js';
import { nameOf, parentOf } from '../../../files/paths.js';
import { describePlace } from '../../../project/errors.js';
import type { Origin, Sourced } from '../../../project/origin.js';
import { isRecord } from '../../../project/project.js';
import type { ReadRequest } from '../reader.js';
import type { Reading } from '../reading.js';
import { orHandOver, Unsupported } from '../unsupported.js';
import { matchedRelease, requireKnownRequirements } from '../version-range.js';
import { MATCHED_RELEASE } from './options.js';
import { readVersion, type ScmVersion } from './version.js';

const MATCHED = { 'setuptools-scm': MATCHED_RELEASE, 'vcs-versioning': '2.6.0' };
/** How a function or a compiled pattern arrives from setup.py. */
const PYTHON_OBJECT = /^(<.* at 0x\w+>$|<class |re\.compile\()/;

export interface ScmPlugIn {
  /** Absent if the project states its version, so that the plug-in only finds files. */
  version?: ScmVersion;
}

/** The options of the table, under those of `use_scm_version`. */
function optionsOf({ toml }: ReadRequest, table: Origin | undefined, keyword: Sourced | undefined) {
  // The table's paths always start at the project.
  const { relative_to: _, ...fromTable } = (table?.key?.startsWith('tool.') && toml?.table(table.key)) || {};
  const given = keyword?.value === true ? {} : (keyword?.value ?? {});
  if (!isRecord(given) || Object.values(given).some((value) => PYTHON_OBJECT.test(`${value}`)))
    throw new Unsupported('setuptools-scm is needed for the code that use_scm_version holds');
  return { ...fromTable, ...given };
}

/** The file exists only in the artifacts, so nothing that reads the disk may depend on it. */
function checkVersionFile(path: string, { root, filesRead }: Reading, described: Layer): void {
  const mayBeTopModule =
    path.endsWith('.py') &&
    ['', 'src'].includes(parentOf(path)) &&
    (described.modules || !described.packages);
  const mayBeCompiled = described.extModules && !/\.(py|pyi|txt)$/.test(path);
  const decidesPackages = nameOf(path) === '__init__.py' || !statOf(dirname(join(root, path)));
  if (mayBeTopModule || mayBeCompiled || decidesPackages || filesRead.has(path))
    throw new Unsupported(
      `setuptools-scm is needed for the version file ${path}, on which the build may depend`,
    );
}

async function read(
  request: ReadRequest,
  reading: Reading,
  described: Layer,
  table?: Origin,
): Promise<ScmPlugIn> {
  for (const [name, release] of Object.entries(MATCHED)) matchedRelease(reading.requires, name, [release]);
  requireKnownRequirements(reading.requires, Object.keys(MATCHED));
  const keyword = reading.scmKeyword;
  const origin = keyword?.origin ?? table;
  if (!origin) return {};
  if (described.version?.origin.file === 'setup.cfg')
    throw new Unsupported('setuptools-scm is needed for a version in setup.cfg too');
  const { host, reporter, root } = request;
  if (described.version) {
    // An sdist whose version was frozen is such a project by design.
    if (!statOf(join(root, 'PKG-INFO')))
      reporter.warn(
        `${describePlace(origin)}: gives no version and no version file, since the project states its version`,
      );
    return {};
  }
  const name = described.name?.value as string | undefined;
  const version = await readVersion({
    host,
    reporter,
    root,
    name,
    origin,
    options: optionsOf(request, table, keyword),
  });
  for (const path of version.files.paths()) checkVersionFile(path, reading, described);
  return { version };
}

/** setuptools-scm as a plug-in of setuptools. `table` is what turns it on in pyproject.toml, if anything does. */
export function readPlugIn(
  request: ReadRequest,
  reading: Reading,
  described: Layer,
  table: Origin | undefined,
): Promise<ScmPlugIn | { handOver: string }> {
  return orHandOver(() => read(request, reading, described, table));
}
