import { cpSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { judged } from '../support/judges.js';
import { config, REPOSITORY, sandbox } from '../support/sandbox.js';
import { addon, addonProject, addonValue, commandsOf } from './support.js';

const NODE_DIR = { npm_config_nodedir: dirname(dirname(process.execPath)) };
const evaluate = (box, code, cwd = '.') =>
  box.tool([process.execPath, '-p', `String(${code})`], { cwd }).trim();

judged(
  ['gcc', 'npm'],
  'an addon builds without Python, says its platform, and installs from the npm tarball',
  () => {
    const box = sandbox('node-addon');
    const packed = box.expectTrueDryRun('bdist_npm');
    expect(commandsOf(packed).map(([program]) => program)).toEqual(['cc', 'cc']);
    box
      .write({ '../user/package.json': '{}' })
      .tool(['npm', 'install', packed.artifacts[0].path], { cwd: '../user' });
    expect(evaluate(box, "require('adder').add(2, 3)", '../user')).toBe('5');
    box.run('--python no-such-python build build_ext -i');
    expect(JSON.parse(box.read('build/lib/package.json'))).toMatchObject({
      os: [process.platform],
      cpu: [process.arch],
    });
    expect(evaluate(box, "require('./build/lib').add(1, 2) + require('./index.js').add(1, 1)")).toBe('5');
    expect(box.json('build').actions).toEqual([]);
  },
);

judged('g++', 'node-addon-api is found when the project has it, and asked for when not', () => {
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

judged(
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

test('missing Node headers and SWIG interfaces are refused with what to do', () => {
  const box = addonProject({}, { 'a.c': addon('1'), 'a.i': '%module a\n' });
  expect(box.fails('build', 1, { env: { npm_config_nodedir: '/none' } })).toMatch(
    /node_api.h was not found\n.*libnode-dev/,
  );
  box.write({
    'setup.config.json': config({ runtime: 'node', extModules: [{ name: 'a', sources: ['a.i'] }] }),
  });
  expect(box.fails('build')).toContain('only Python extensions go through SWIG');
});
