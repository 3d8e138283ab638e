import { join } from 'node:path';
import type { Layer } from '../../../config/keys.js';
import { statOf } from '../../../files/source-tree.js';
import { readText } from '../../../files/text.js';
import type { ExtensionSpec } from '../../../project/extension.js';
import { isPlugIn } from '../../../project/python-facts.js';
import { canonicalName } from '../../metadata/names.js';
import type { ReadRequest } from '../reader.js';
import type { Reading } from '../reading.js';
import type { TomlFile } from '../toml-file.js';

const TABLES = [
  'setuptools_scm',
  'setuptools-git-versioning',
  'setuptools-rust',
  'versioningit',
  'incremental',
];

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
  const names = reading.requires.map((text) => canonicalName(/^\s*[\w.-]*/.exec(text)?.[0].trim() ?? ''));
  const plugIn = names.find(
    (name) => isPlugIn(name) || (name === 'incremental' && toml?.get('tool.incremental')),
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
