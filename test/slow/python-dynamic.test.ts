import { expect } from 'vitest';
import { artifact, pyproject, setupPy, unpackSdist } from '../python/support.js';
import { current, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const JUDGES = ['current', 'python', 'tar'];
const FILES = {
  'demo.py': '',
  'README.md': '# Demo\n',
  LICENSE: 'Free',
  'needs.txt': 'six\n',
  'topics.txt': 'Topic :: Utilities\n',
};

/** Prints each field of an archive's metadata, as packaging understands it. */
const READ = `import json, sys, tarfile, zipfile
from packaging.metadata import Metadata, _EMAIL_TO_RAW_MAPPING as NAMES
if sys.argv[1].endswith(".whl"): text = zipfile.ZipFile(sys.argv[1]).read("demo-1.0.dist-info/METADATA")
else: text = tarfile.open(sys.argv[1]).extractfile("demo-1.0/PKG-INFO").read()
metadata = Metadata.from_email(text)
print(json.dumps({field: getattr(metadata, name) for field, name in NAMES.items()}, default=str))`;

function fieldsOf(box, suffix, folder = 'dist') {
  const fields = JSON.parse(box.tool([current('python'), '-IBc', READ, artifact(box, suffix, folder)]));
  return { ...fields, dynamic: fields.dynamic ?? [] };
}

const SETUPTOOLS_PROJECTS = {
  'setup.py': {
    'setup.py':
      setupPy(`author='A', author_email='a@example.org', maintainer='M', maintainer_email='m@example.org',
      description='d', long_description='l', long_description_content_type='text/plain', url='https://example.org',
      download_url='https://example.org/d', project_urls={'a': 'https://example.org'}, license='MIT', keywords='a,b',
      platforms=['any'], classifiers=['Topic :: Utilities'], requires=['a'], provides=['b'], obsoletes=['c'],
      install_requires=['six'], extras_require={'x': ['y']}, python_requires='>=3.9', py_modules=['demo']`),
  },
  'setup.py with empty values, and setup.cfg': {
    'setup.py': setupPy(
      "install_requires=[], author='', extras_require={'x': []}, license_expression='mit', license_files=[]",
    ),
    'setup.cfg': '[metadata]\nauthor = A\ndescription = d\n',
  },
  'setup.cfg': {
    'setup.cfg': `[metadata]\nname = demo\nversion = 1.0\nauthor = A\nauthor_email = a@example.org\nmaintainer = M
description = d\nlong_description = file: README.md\nlong_description_content_type = text/markdown\nlicense = MIT
url = https://example.org\ndownload_url = https://example.org/d\nproject_urls =\n  a = https://example.org
keywords = a, b\nplatforms = any\nclassifiers = file: topics.txt\nrequires = a\nprovides = b\nobsoletes = c
[options]\ninstall_requires = file: needs.txt\npython_requires = >=3.9\n[options.extras_require]\nx = y\n`,
  },
  'pyproject.toml, with dynamic fields from files': {
    'pyproject.toml': pyproject(`license = "MIT"\nlicense-files = ["LICENSE"]\nauthors = [{ name = "A" }]
dynamic = ["readme", "description", "dependencies", "optional-dependencies", "classifiers"]
[tool.setuptools]\nplatforms = ["any"]\nprovides = ["b"]
[tool.setuptools.dynamic]\nreadme = { file = "README.md" }\ndescription = { file = "needs.txt" }
classifiers = { file = "topics.txt" }\ndependencies = { file = "needs.txt" }
optional-dependencies.x = { file = "needs.txt" }`),
  },
  'pyproject.toml, with dynamic fields from setup.py': {
    'pyproject.toml': pyproject('description = "d"\nreadme = "README.md"\ndynamic = ["dependencies"]'),
    'setup.py': setupPy("install_requires=['six'], description='other', url='https://example.org'"),
  },
};

for (const [name, files] of Object.entries(SETUPTOOLS_PROJECTS)) {
  testWith(JUDGES, `an sdist has the Dynamic fields that setuptools gives it: ${name}`, () => {
    const box = sandbox(FILES, files);
    box.run('sdist');
    box.tool([
      current('python'),
      '-IBc',
      'from setuptools import build_meta; build_meta.build_sdist("theirs")',
    ]);
    expect(fieldsOf(box, '.tar.gz').dynamic).toEqual(fieldsOf(box, '.tar.gz', 'theirs').dynamic);
  });
}

const DESCRIPTION = {
  modules: ['demo'],
  description: 'Tides',
  readme: 'README.md',
  authorEmail: 'a@example.org',
  licenseExpression: 'mit',
  keywords: ['a', 'b c'],
  platforms: ['any'],
  pythonRequires: '>=3.9, <4',
  installRequires: ['six (>=1, <2); os_name == "nt" and python_version < "4" or os_name == "posix"'],
  extrasRequire: { 'Disk Cache': ['a; os_name == "nt" or os_name == "posix"'], 'b:os_name == "nt"': ['c'] },
};
const script = (head, keys = '') => `${head}\nexport default { ...${config(DESCRIPTION)}, ${keys} };`;
const NOT_NAMED = ['download-url', 'maintainer'];

/** Each with the fields that it calls dynamic. */
const CONFIG_PROJECTS = {
  'plain data': [{ 'setup.config.json': config(DESCRIPTION) }, []],
  'code that asks nothing': [{ 'setup.config.mjs': script("import 'pkgsetup';") }, []],
  'a License classifier': [
    {
      'setup.config.json': config({
        ...DESCRIPTION,
        classifiers: ['License :: OSI Approved :: MIT License'],
      }),
    },
    ['license', 'license-expression'],
  ],
  'code that gives more elsewhere': [
    {
      'setup.config.mjs': script(
        '',
        "...(process.env.ELSEWHERE && { installRequires: ['x'], obsoletes: ['y'] })",
      ),
    },
    expect.not.arrayContaining(NOT_NAMED),
  ],
  'a setup.py beside it': [
    {
      'setup.config.json': config(DESCRIPTION),
      'setup.py': setupPy("maintainer=os.getenv('ELSEWHERE', 'M')", 'import os'),
    },
    ['maintainer'],
  ],
  'a [project] table beside it': [
    {
      'setup.config.json': config({ ...DESCRIPTION, extrasRequire: { x: ['y'] } }),
      'pyproject.toml': pyproject(),
    },
    expect.not.arrayContaining(['requires-dist']),
  ],
};

for (const [name, [files, expected]] of Object.entries(CONFIG_PROJECTS)) {
  testWith(JUDGES, `wheels by pip and pkgsetup keep the promise of a setup.config's sdist: ${name}`, () => {
    const box = sandbox(FILES, files);
    box.run('sdist');
    const { dynamic, 'metadata-version': _, ...promised } = fieldsOf(box, '.tar.gz');
    expect(dynamic).toEqual(expected);
    for (const field of dynamic) delete promised[field];
    const env = { ELSEWHERE: 'yes' };
    const pip = [current('pip'), 'wheel', '--no-build-isolation', '--no-deps', '--no-cache-dir'];
    box.tool([...pip, '-w', '../by-pip', artifact(box, '.tar.gz')], { env });
    box.run(['-C', unpackSdist(box), 'bdist_wheel'], { env });
    for (const folder of ['../by-pip', '../unpacked/dist'])
      expect(fieldsOf(box, '.whl', folder), folder).toMatchObject(promised);
  });
}
