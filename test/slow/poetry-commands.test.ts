import { symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { POETRY_RELEASES } from '../python/generated/poetry-releases.js';
import { artifact } from '../python/support.js';
import { current, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const system = (version) =>
  `[build-system]\nrequires = ["poetry-core<=${version}"]\nbuild-backend = "poetry.core.masonry.api"\n`;
const LEGACY = `[tool.poetry]
name = "demo"
version = "1.0"
description = "A demo"
authors = ["Example Team <team@example.org>"]
license = "MIT"
readme = "README.md"
repository = "https://example.org/git"
scripts = { hello = "demo:main", run = { reference = "bin/run.sh", type = "file" } }
extras = { fast = ["numpy"] }
[tool.poetry.dependencies]
python = "^3.9"
numpy = { version = "^1.24", optional = true }
`;
const MIXED = `[project]\nname = "demo"\ndynamic = ["version", "classifiers", "dependencies"]\nrequires-python = ">=3.9"\n${LEGACY}`;
const SOURCES = {
  'src/demo/__init__.py': 'def main(): print("hi")\n',
  'bin/run.sh': '#!/bin/sh\necho ran\n',
  'README.md': '# Demo\n',
  'OTHER.rst': 'Other\n',
  LICENSE: 'Terms\n',
};
const SETTINGS = {
  name: 'Other.Name',
  version: '2.0',
  description: 'Another demo',
  author: 'Example Desk',
  license: 'Apache-2.0',
  url: 'https://example.org/home',
  readme: 'OTHER.rst',
  keywords: 'tides, sea',
  pythonRequires: '>=3.11',
  installRequires: 'requests>=2,<3\ncolorama; sys_platform == "win32"',
  entryPoints: '[console_scripts]\nother = demo:main',
};

/** Builds a wheel in `folder` with the real backend, and gives its path. */
function theirWheel(box, folder, env) {
  const code = 'import poetry.core.masonry.api as api; print(api.build_wheel("theirs"), end="")';
  return box.path(folder, 'theirs', box.tool([current('python'), '-Bc', code], { cwd: folder, env }));
}

/** Every file but those that name the tool that wrote them. */
function contentsOf(box, wheel) {
  const names = box.archiveFiles(wheel).filter((name) => !/\/(RECORD|WHEEL)$/.test(name));
  return Object.fromEntries(names.map((name) => [name, box.tool(['unzip', '-p', wheel, name])]));
}

for (const { version, judges, env } of POETRY_RELEASES) {
  for (const [style, text] of Object.entries({ '[tool.poetry]': LEGACY, 'both tables': MIXED })) {
    testWith(
      [...judges, 'unzip'],
      `poetry-core ${version} builds the same wheel from an sdist with overrides, given ${style}`,
      () => {
        const box = sandbox({
          ...SOURCES,
          'setup.config.json': JSON.stringify({ extrasRequire: { fast: ['numpy>=2'], all: ['numpy>=2'] } }),
          'pyproject.toml': system(version) + text,
        });
        const settings = Object.entries(SETTINGS).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
        expect(box.run([...settings, 'sdist', 'bdist_wheel']).stderr).toBe('');
        box.tool(['tar', '-xf', 'dist/other_name-2.0.tar.gz']);
        const ours = contentsOf(box, artifact(box, '.whl'));
        expect(ours).toEqual(contentsOf(box, theirWheel(box, 'other_name-2.0', env)));
        const metadata = ours['other_name-2.0.dist-info/METADATA'];
        expect(box.read('other_name-2.0/PKG-INFO')).toBe(metadata);
        for (const part of [
          'Apache-2.0',
          'requests (>=2,<3)',
          'numpy (>=2)',
          'Author: Example Desk',
          'example.org/home',
          '\nOther\n',
        ])
          expect(metadata).toContain(part);
        expect(metadata).not.toMatch(/MIT|3\.10/);
      },
    );
  }

  testWith(
    [...judges, 'unzip'],
    `a link to a file and a path dependency come out as with poetry-core ${version}`,
    () => {
      const box = sandbox({
        ...SOURCES,
        'pyproject.toml': `${system(version)}${LEGACY}core = { path = "../core", develop = true }\n`,
        '../core/pyproject.toml': system(version) + LEGACY,
      });
      symlinkSync('__init__.py', box.path('src/demo/alias.py'));
      box.run('--python no-python bdist_wheel');
      expect(contentsOf(box, artifact(box, '.whl'))).toEqual(contentsOf(box, theirWheel(box, '.', env)));
    },
  );
}

testWith(
  ['python', 'unzip'],
  'a Poetry project has a true dry run, origins, check, install and develop',
  () => {
    const box = sandbox({ ...SOURCES, 'pyproject.toml': system('2.5.0') + LEGACY });
    box.expectTrueDryRun(['sdist', 'bdist_wheel', 'bdist_egg', 'install', '--home', box.path('../home')]);
    expect(box.tool([box.path('../home/bin/hello')], { env: { PYTHONPATH: '../home/lib/python' } })).toBe(
      'hi\n',
    );
    expect(box.tool([box.path('../home/bin/run.sh')])).toBe('ran\n');
    expect(box.json('config').commands[0].result.metadata).toMatchObject({
      pythonRequires: { value: '>=3.9,<4.0', origin: { file: 'pyproject.toml', line: 15 } },
      extrasRequire: { value: { fast: ['numpy (>=1.24,<2.0)'] }, origin: { line: 13 } },
    });
    box.run('check');
    box.run(['--python', box.venv({ bare: true }), 'develop']);
    box.write({ 'src/demo/__init__.py': 'def main(): print("edited")\n' });
    expect(box.tool([box.path('../venv/bin/hello')])).toBe('edited\n');
    expect(box.tool([box.path('../venv/bin/run.sh')])).toBe('ran\n');
  },
);
