import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { statOf } from '../../../files/source-tree.js';
import { readText } from '../../../files/text.js';
import type { ExtensionSpec } from '../../../project/extension.js';
import type { Origin } from '../../../project/origin.js';
import { isPlugIn } from '../../../project/python-facts.js';
import { canonicalName } from '../../metadata/names.js';
import { dynamicFields } from '../project-table.js';
import type { ReadRequest } from '../reader.js';
import type { Reading } from '../reading.js';
import type { ScmPlugIn } from '../scm/plug-in.js';

const TABLES = ['setuptools-git-versioning', 'setuptools-rust', 'versioningit', 'incremental'];

const SCM = 'setuptools-scm';

const nameIn = (requirement: string): string =>
  canonicalName(/^\s*[\w.-]*/.exec(requirement)?.[0].trim() ?? '');

/** What in pyproject.toml asks setuptools-scm for the version: its table, or its extra `simple`. */
function scmSwitch(toml: TomlFile | undefined, requires: readonly string[]): Origin | undefined {
  const table = ['tool.setuptools_scm', 'tool.vcs-versioning'].find((path) => toml?.get(path) !== undefined);
  if (table || !toml) return table ? toml?.origin(table) : undefined;
  const isSimple = requires.some((text) => nameIn(text) === SCM && /\[[^\]]*\bsimple\b/.test(text));
  return isSimple && dynamicFields(toml).includes('version')
    ? toml.origin('build-system.requires')
    : undefined;
}

function handOverToScm(reading: Reading, reason = `the project needs the plug-in ${SCM}`): undefined {
  if (!reading.requires.some((text) => nameIn(text) === SCM)) reading.requires.push(SCM);
  reading.handOver('metadata', reason);
}

/** True after a hand-over: setuptools would read the version from a file that the plug-in may have to write first. */
export function versionWaitsForScm({ toml, hasScript }: ReadRequest, reading: Reading): boolean {
  if (hasScript || !toml?.get('tool.setuptools.dynamic.version') || !scmSwitch(toml, reading.requires))
    return false;
  handOverToScm(reading, `${SCM} is needed for a version in [tool.setuptools.dynamic] too`);
  return true;
}

/** Does the work of setuptools-scm if the project uses it, or hands over. It comes last: any other reason decides too. */
export async function weighScm(
  request: ReadRequest,
  reading: Reading,
  toml: TomlFile | undefined,
  described: Layer,
): Promise<ScmPlugIn | undefined> {
  const table = scmSwitch(toml, reading.requires);
  const isRequired = reading.requires.some((text) => nameIn(text) === SCM);
  if (!isRequired && !reading.scmKeyword && (!table || described.version?.origin.source === 'manifest'))
    return undefined;
  if (request.hasScript || Object.keys(reading.reasons).length > 0) return handOverToScm(reading);
  const plugIn = await (await import('../scm/plug-in.js')).readPlugIn(request, reading, described, table);
  return 'handOver' in plugIn ? handOverToScm(reading, plugIn.handOver) : plugIn;
}

/** The keywords that the plug-ins installed for the interpreter add to setup(), with the plug-in of each. */
async function installedKeywords({ host, python }: ReadRequest): Promise<Map<string, string>> {
  const { searchPath } = await python.interpreter();
  const keywords = new Map<string, string>();
  for (const folder of searchPath) {
    for (const name of host
      .list(folder)
      .filter((entry) => /^(?!setuptools-\d).*\.(dist|egg)-info$/.test(entry))) {
      const text = readText(join(folder, name, 'entry_points.txt')) ?? '';
      const group = /^\[distutils\.setup_keywords\]([^[]*)/m.exec(text)?.[1] ?? '';
      for (const [keyword] of group.matchAll(/^\w+/gm))
        keywords.set(keyword, name.replace(/(-\d.*|\.\w+-info)$/, ''));
    }
  }
  return keywords;
}

/** Hands the project over if it needs a plug-in of setuptools, and warns of the keywords that none takes. */
export async function weighPlugIns(
  request: ReadRequest,
  reading: Reading,
  toml: TomlFile | undefined,
  described: Layer,
): Promise<void> {
  reading.requires.push(...TABLES.filter((name) => toml?.get(`tool.${name}`) !== undefined));
  const names = reading.requires.map(nameIn);
  const plugIn = names.find(
    (name) => (isPlugIn(name) && name !== SCM) || (name === 'incremental' && toml?.get('tool.incremental')),
  );
  if (plugIn) reading.handOver('metadata', `the project needs the plug-in ${plugIn}`);
  const extensions = (described.extModules?.value ?? []) as ExtensionSpec[];
  const isTranslated = (source: string): boolean =>
    !names.includes('cython') &&
    ['.c', '.cpp'].some((end) => statOf(join(reading.root, source.replace(/\.pyx$/, '') + end)));
  if (
    extensions.some(({ sources }) =>
      sources.some((source) => /\.pyx?$/.test(source) && !isTranslated(source)),
    )
  )
    reading.handOver('build', 'an extension has Cython sources');
  if (reading.unknownKeywords.size === 0 || reading.reasons.metadata) return;
  const installed = await installedKeywords(request);
  for (const [keyword, warning] of reading.unknownKeywords) {
    if (installed.has(keyword))
      reading.handOver('metadata', `setup.py needs the plug-in ${installed.get(keyword)}`);
    else reading.reporter.warn(warning);
  }
}
