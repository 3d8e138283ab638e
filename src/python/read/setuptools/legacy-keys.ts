import { flag, list, requirements } from '../../../config/key-shapes.js';
import { orText } from '../../../config/shapes.js';
import { describePlace } from '../../../project/errors.js';
import type { Origin } from '../../../project/origin.js';
import { camelCase } from '../../../project/words.js';
import type { Reading } from '../reading.js';

const LISTS = ['namespace_packages', 'dependency_links', 'eager_resources'];
/** These serve only setuptools' own test runner, or a Python 2 that is not run. */
const WITHOUT_EFFECT = [
  'tests_require',
  'test_requires',
  'test_require',
  'script_name',
  'script_args',
  'password',
];
const WITH_LOST_EFFECT: Readonly<Record<string, string>> = {
  test_loader: "the test command uses unittest's own loader",
  test_runner: "the test command uses unittest's own runner",
  use_2to3: 'no source is converted from Python 2',
};

/** Takes a keyword of setuptools that is no key of a description. False if it is not one of those. */
export function takeLegacyKey(reading: Reading, name: string, value: unknown, origin: Origin): boolean {
  if (LISTS.includes(name))
    Object.assign(reading.facts, { [camelCase(name)]: orText(list).read(value, origin) });
  else if (name === 'zip_safe')
    reading.facts.zipSafe = typeof value === 'string' ? orText(flag).read(value, origin) : Boolean(value);
  else if (name === 'setup_requires') reading.requires.push(...requirements.read(value, origin));
  else if (name === 'test_suite') reading.options.push({ section: 'test', name: 'testSuite', value, origin });
  else if (Object.hasOwn(WITH_LOST_EFFECT, name)) {
    if (value) reading.reporter.warn(`${describePlace(origin)}: not used: ${WITH_LOST_EFFECT[name]}`);
  } else return WITHOUT_EFFECT.includes(name) || /2to3/.test(name);
  return true;
}
