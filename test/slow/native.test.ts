import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import {
  ALL,
  ANSWERS,
  addon,
  addonProject,
  addonValue,
  C,
  CALLS,
  evaluate,
  pythonModule,
  runPython,
} from '../compile/support.js';
import { PYTHON, testWith } from '../support/judges.js';
import { config, REPOSITORY, sandbox } from '../support/sandbox.js';

const NODE_DIR = { npm_config_nodedir: dirname(dirname(process.execPath)) };

testWith(
  [...ALL, 'python:pip', 'python:wheel'],
  'the sdist holds sources, depends and headers, and pip builds it',
  () => {
    const box = sandbox('python-native');
    const [{ path }] = box.json('sdist').artifacts;
    expect(box.archiveFiles(path)).toEqual(
      expect.arrayContaining(
        ['include/geometry.h', 'native/corners.h', 'native/geometry.c'].map((name) => `shapes-1.0.0/${name}`),
      ),
    );
    box.tool(
      [PYTHON, '-m', 'pip', 'install', '--no-build-isolation', '--no-cache-dir', '--target', '../site', path],
      { env: { CFLAGS: '-O0 -g0' } },
    );
    expect(runPython(box, CALLS, '../site')).toBe(ANSWERS);
  },
);

testWith(
  [...C, 'python:setuptools', 'python:wheel'],
  "a setup.py's own build_ext is obeyed, also with --inplace",
  () => {
    const box = sandbox({
      'setup.py': `from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
class Configuring(build_ext):
    def build_extensions(self):
        self.compiler.define_macro("FOUND", "6")
        super().build_extensions()
setup(name="demo", version="1.0", ext_modules=[Extension("m", ["m.c"])], cmdclass={"build_ext": Configuring})
`,
      'm.c': pythonModule('m', 'FOUND'),
    });
    box.run('build_ext --inplace');
    expect(runPython(box, 'import m; print(m.value)', '.')).toBe('6');
    for (const args of ['build_ext -D X', 'build --debug'])
      expect(box.fails(args, 2)).toContain('would not see this option');
  },
);

testWith(
  ['gcc', 'g++', 'make', 'npm', 'python'],
  'npm compiles the sdist without pkgsetup, and pkgsetup rebuilds it',
  () => {
    const box = sandbox({
      'setup.config.json': config({
        libraries: [{ name: 'base', sources: ['base.c'], macros: [['BASE', '30']] }],
        extModules: [
          {
            name: 'native.a',
            sources: ['src/a.c'],
            includeDirs: ['my headers'],
            defineMacros: [['WORD', '"a $b"']],
            extraCompileArgs: ['-DSUM=(1 + 2)'],
            libraries: ['m'],
          },
          { name: 'broken', sources: ['broken.c'], optional: true },
        ],
      }),
      'my headers/base.h': 'int base(void);\n',
      'base.c': 'int base(void) { return BASE; }\n',
      'src/a.c': addon('base() + sizeof WORD + SUM', '#include "base.h"'),
      'broken.c': '#error not here\n',
    });
    const [{ path }] = box.json('build_py sdist').artifacts;
    expect(JSON.parse(box.tool(['tar', '-xOf', path, 'demo-1.0/package.json']))).not.toHaveProperty('os');
    box
      .write({ '../user/package.json': '{}' })
      .tool(['npm', 'install', path], { cwd: '../user', env: NODE_DIR });
    expect(evaluate(box, "require('demo/native/a.node')", '../user')).toBe('38');

    box.tool(['tar', '-xf', path, '-C', '..']);
    box.run('-C ../demo-1.0 build');
    expect(addonValue(box, '../demo-1.0/build/lib/native/a.node')).toBe(38);
    expect(box.read('../demo-1.0/build/lib/package.json')).not.toContain('node-gyp');
  },
);

testWith('g++', 'node-addon-api is found when the project has it, and asked for when not', () => {
  const source =
    '#include <napi.h>\nstatic Napi::Object Init(Napi::Env env, Napi::Object exports) { exports.Set("n", 9); return exports; }\nNODE_API_MODULE(a, Init)\n';
  const box = addonProject({ sources: ['a.cc'] }, { 'a.cc': source });
  expect(box.fails('build -g')).toContain('Add the package node-addon-api');
  cpSync(join(REPOSITORY, 'node_modules/node-addon-api'), box.path('node_modules/node-addon-api'), {
    recursive: true,
    dereference: true,
  });
  box.run('build -g');
  expect(evaluate(box, "require('./build/lib/a.node').n")).toBe('9');
});
