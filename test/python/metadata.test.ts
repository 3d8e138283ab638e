import { expect, test } from 'vitest';
import { boundsOf, packageVersion } from '../../src/formats/linux/python-versions.js';
import { metadataFields } from '../../src/project/core-metadata.js';
import { eggStem } from '../../src/python/metadata/egg-info.js';
import { current, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { artifact, pyproject, setupPy } from './support.js';

const VALIDATE = `import sys, zipfile
from packaging.metadata import Metadata
from packaging.utils import parse_wheel_filename
wheel = zipfile.ZipFile(sys.argv[1])
text = wheel.read(next(name for name in wheel.namelist() if name.endswith("/METADATA"))).decode()
assert parse_wheel_filename(sys.argv[1].split("/")[-1])[1] == Metadata.from_email(text).version
print(text, end="")`;

/** Builds a wheel, has packaging validate its name and metadata, and gives the metadata. */
function validMetadata(files) {
  const box = sandbox({ 'demo.py': '', ...files });
  box.run('bdist_wheel');
  return box.tool([current('python'), '-IBc', VALIDATE, artifact(box, '.whl')]);
}

for (const version of ['1.0+g1a2b3c4.d20260101', '1.0+12e4567', '2!1.9007199254740993'])
  testWith('current', `the version ${version} is unchanged`, () => {
    expect(validMetadata({ 'setup.config.json': config({ version, modules: ['demo'] }) })).toContain(
      `\nVersion: ${version}\n`,
    );
  });

testWith(['current', 'python'], 'an extra named with a space gets a valid name', () => {
  expect(validMetadata({ 'setup.py': setupPy("extras_require={'disk cache': ['six']}") })).toContain(
    'Provides-Extra: disk-cache\nRequires-Dist: six; extra == "disk-cache"\n',
  );
});

testWith(
  'current',
  'a licence expression gets its canonical form, and an empty list of import names is kept',
  () => {
    const text = validMetadata({
      'pyproject.toml': pyproject('license = "mit or apache-2.0"\nimport-names = []'),
    });
    expect(text).toContain('\nLicense-Expression: MIT OR Apache-2.0\n');
    expect(text).toContain('\nImport-Name: \n');
  },
);

test.each([
  ['license = "Apache 2.0"', /pyproject.toml:4: project.license: 'Apache 2.0' is not an SPDX/],
  ['import-names = ["my-demo"]', /project.import-names: 'my-demo' is not an import name/],
  ['import-names = ["a"]\nimport-namespaces = ["a; private"]', /'a' is also in import-names/],
  ['optional-dependencies = { "+" = ["six"] }', /'\+' is not a valid extra/],
  [`dependencies = ["six; 'a' in extras"]`, /only a lock file may use/],
])('no artifact is made with %s', (line, message) => {
  const box = sandbox({ 'pyproject.toml': pyproject(line), 'demo.py': '' });
  expect(box.fails('bdist_wheel')).toMatch(message);
  expect(box.files('dist')).toEqual([]);
});

test('large numbers stay exact in a Linux package, and an epoch that dpkg refuses is an error', () => {
  const texts = boundsOf({}, '~=9007199254740993.0').map(([{ version }]) => version.text);
  expect(texts).toEqual(['9007199254740993.0', '9007199254740994']);
  expect(packageVersion('1.0+g1a2.12e4567').text).toBe('1.0+local.g1a2.12e4567');
  expect(() => packageVersion('2147483648!1.0')).toThrow(/epoch/);
});

testWith('current', 'an egg is named as setuptools names it', () => {
  const script = `from setuptools.command.egg_info import _egg_basename
print(_egg_basename("A--b_c.d", "1!2.0+g1.d2", "3.11"), end="")`;
  expect(eggStem({ name: 'A--b_c.d', version: '1!2.0+g1.d2' }, '3.11')).toBe(
    sandbox().tool([current('python'), '-IBc', script]),
  );
});

testWith(['python', 'tar'], "an sdist does not promise this machine's requirements to all", () => {
  const script = setupPy("install_requires=['pywin32' if sys.platform == 'win32' else 'six']", 'import sys');
  const box = sandbox({ 'setup.py': script });
  box.run('sdist');
  expect(box.tool(['tar', '-xOf', artifact(box, '.tar.gz'), 'demo-1.0/PKG-INFO'])).toBe(
    'Metadata-Version: 2.2\nName: demo\nVersion: 1.0\nRequires-Dist: six\nDynamic: requires-dist\n',
  );
});

testWith(['python', 'tar'], 'nor that there are none, or that an extra has no more', () => {
  const isDynamic = (args) => {
    const box = sandbox({ 'setup.py': setupPy(args, 'import sys') });
    box.run('sdist');
    const text = box.tool(['tar', '-xOf', artifact(box, '.tar.gz'), 'demo-1.0/PKG-INFO']);
    return text.includes('Dynamic: requires-dist');
  };
  expect(isDynamic("install_requires=[] if sys.platform != 'win32' else ['colorama']")).toBe(true);
  expect(isDynamic("extras_require={'fast': ['winloop' if sys.platform == 'win32' else 'uvloop']}")).toBe(
    true,
  );
  expect(isDynamic("install_requires=[], extras_require={'fast': ['uvloop']}")).toBe(false);
});

test('a Python range of several lines is written on one', () => {
  const project = { name: 'demo', version: '1', pythonRequires: '\n>=3.7,\n  <4\n' };
  expect(metadataFields(project, { leastVersion: '2.1', licenseFiles: [] })).toContainEqual([
    'Requires-Python',
    '>=3.7, <4',
  ]);
});
