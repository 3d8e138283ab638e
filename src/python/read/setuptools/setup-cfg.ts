import { join } from 'node:path';
import {
  type DescriptionScope,
  findIniKey,
  layerFromFile,
  suggestIniKey,
} from '../../../config/config-description.js';
import { type ConfigEntry, type ConfigFile, normalName } from '../../../config/config-file.js';
import type { Layer } from '../../../config/keys.js';
import { splitList, splitPairs } from '../../../config/text-values.js';
import { statOf } from '../../../files/source-tree.js';
import { describePlace } from '../../../project/errors.js';
import type { DescriptionKey } from '../../../project/project.js';
import type { Reading } from '../reading.js';
import { takeLegacyKey } from './legacy-keys.js';

export interface SetupCfgRules {
  /** An unknown key is an error, as everywhere in a project with a setup.config. */
  isStrict: boolean;
  /** What setup.py and pyproject.toml say, which setuptools lets beat this file. */
  stronger: Layer;
  attribute: DescriptionScope['attribute'];
}

/** setuptools reads these only under [options]; old tools kept their own copies under [metadata]. */
const OPTIONS_ONLY: readonly DescriptionKey[] = ['installRequires', 'pythonRequires', 'packages', 'modules'];
/** What wheel and pbr once read under [metadata], with the key that says the same today. */
const RETIRED: Readonly<Record<string, DescriptionKey>> = {
  requires_dist: 'installRequires',
  provides_extra: 'extrasRequire',
  requires_python: 'pythonRequires',
  description_content_type: 'longDescriptionContentType',
};

export function commandClassesIn(config: ConfigFile | undefined): string[] {
  const entry = config?.entries('options').find(({ key }) => normalName(key) === 'cmdclass');
  return entry ? Object.keys(splitPairs(splitList(entry.text), entry.origin)) : [];
}

/** Reads the description in setup.cfg as setuptools does. */
export function readSetupCfg(reading: Reading, config: ConfigFile, rules: SetupCfgRules): Layer {
  const { isStrict, stronger, attribute } = rules;
  const ignore = ({ origin }: ConfigEntry, why: string): false => {
    reading.reporter.warn(`${describePlace(origin)}: ignored, as setuptools ignores it. ${why}`);
    return false;
  };
  const hasLongDescription =
    stronger.longDescription ||
    config.entries('metadata').some(({ key }) => findIniKey(key) === 'longDescription');
  const admits = (entry: ConfigEntry, section: string): boolean => {
    const name = normalName(entry.key);
    const key = findIniKey(entry.key);
    if (key && stronger[key] && key !== 'licenseFiles') return false;
    if (name === 'cmdclass' || takeLegacyKey(reading, name, entry.text, entry.origin)) return false;
    if (isStrict) return true;
    if (!key) {
      const successor = Object.hasOwn(RETIRED, name) ? RETIRED[name] : undefined;
      return !(successor && stronger[successor]) && ignore(entry, suggestIniKey(successor ?? entry.key));
    }
    if (section === 'metadata' && OPTIONS_ONLY.includes(key))
      return ignore(entry, 'It belongs under [options].');
    if (name === 'description_file') {
      const exists = statOf(join(reading.root, entry.text))?.isFile();
      return !hasLongDescription && (exists || ignore(entry, `The file '${entry.text}' does not exist.`));
    }
    return (
      entry.text !== '' || section.includes('.') || ['packages', 'modules', 'licenseFiles'].includes(key)
    );
  };
  for (const { key, text, origin } of config.entries('wheel')) {
    if (normalName(key) === 'universal')
      reading.options.push({ section: 'bdist_wheel', name: key, value: text, isIniText: true, origin });
  }
  return layerFromFile(config, {
    root: reading.root,
    filesRead: reading.filesRead,
    readOutside: reading.readOutside,
    passOver: reading.passOver,
    listings: reading.listings,
    admits,
    attribute,
  });
}
