import { delimiter, dirname, join } from 'node:path';
import { describe, expect } from 'vitest';
import { addonProject } from '../compile/support.js';
import { otherNode, testWith } from '../support/judges.js';
import { CLI, config, sandbox, snapshot } from '../support/sandbox.js';

const V8_ADDON = `#include <node.h>
#include <stdexcept>
static void Major(const v8::FunctionCallbackInfo<v8::Value>& call) {
  try { throw std::runtime_error("caught"); } catch (const std::exception&) {}
  call.GetReturnValue().Set(NODE_MAJOR_VERSION);
}
NODE_MODULE_INIT() { NODE_SET_METHOD(exports, "major", Major); }
`;

/** Each way in which a test may load the project. A file fails unless it gets the word. */
const TESTS = {
  'source.test.ts': "import { word } from '../src/index.ts';",
  'compiled-name.test.ts': "import { word } from '../src/index.js';",
  'no-ending.test.mts': "import { word } from '../src/index';",
  'json.test.ts': "import data from './data/word.json'; const { word } = data;",
  'name.test.mjs': "import { word } from 'demo';",
  'name.test.cjs': "const { word } = require('demo');",
  'require.test.ts': "const { word } = require('../src/index.ts');",
  'require.test.cts': "import demo = require('../src/index.js'); const { word } = demo;",
  'require-json.test.cts': "const { word } = require('./data/word.json');",
  'require.test.cjs': "const { word } = require('../src/index.ts');",
  'enum.test.ts': "enum Words { one = 'tide' } const word: string = await Promise.resolve(Words.one);",
};

describe.each(['node24', 'node26'])('%s', (judge) => {
  const node = otherNode(judge);
  /** Runs the CLI on this Node, and expects no warning of Node's. */
  const run = (box, args) => {
    box.env.PATH = [dirname(node), box.env.PATH].join(delimiter);
    const { status, stdout, stderr } = box.spawn([node, CLI, ...args]);
    expect(status, stdout + stderr).toBe(0);
    expect(stdout + stderr).not.toMatch(/\(node:\d+\)|[a-z]Warning\b/);
    return stdout;
  };

  const mainJob = (box) => {
    const job = ['--json', 'build', 'sdist', 'install', '--home', box.home];
    const before = snapshot(box.base);
    const dry = JSON.parse(run(box, ['--dry-run', ...job]));
    expect(snapshot(box.base)).toEqual(before);
    const real = JSON.parse(run(box, job));
    expect(dry.actions).toEqual(real.actions);
    const [{ path }] = real.artifacts;
    const [ours] = box.json('sdist --dist-dir ../other').artifacts;
    const contents = (archive) => box.tool(['tar', '-xOf', archive]);
    expect(contents(path)).toBe(contents(ours.path));
  };

  testWith([judge, 'tar'], 'builds, archives and installs a TypeScript project', () => {
    const box = sandbox('node-greeter');
    mainJob(box);
    expect(box.tool([join(box.home, 'bin/greet')])).toMatch(/hello/i);
  });

  testWith([judge, 'tar', 'python'], 'builds, archives and installs a Python project', () => {
    const box = sandbox({
      'setup.py':
        "from setuptools import setup\nsetup(name='demo', version='1.0', py_modules=['m'], scripts=['tool'])\n",
      'm.py': "word = 'tide'\n",
      tool: '#!python\nimport m; print(m.word)\n',
    });
    mainJob(box);
    const env = { PYTHONPATH: join(box.home, 'lib/python') };
    expect(box.tool([join(box.home, 'bin/tool')], { env })).toBe('tide\n');
  });

  testWith([judge, 'g++'], 'builds an addon that includes node.h', () => {
    const box = addonProject({ sources: ['a.cc'] }, { 'a.cc': V8_ADDON });
    run(box, ['build', '--debug']);
    expect(box.tool([node, '-p', "'node' + require('./build/lib/a.node').major()"])).toBe(`${judge}\n`);
  });

  testWith(judge, 'runs tests, however they load the project', () => {
    const check = "\nif (word !== 'tide') throw new Error('no word');\n";
    const box = sandbox({
      'setup.config.json': config({ packages: ['src'], main: 'src/index.ts' }),
      'src/index.ts': "export { word } from './word.js';",
      'src/word.ts': "export const word: string = 'tide';",
      'test/data/word.json': '{ "word": "tide" }',
      ...Object.fromEntries(Object.entries(TESTS).map(([name, text]) => [`test/${name}`, text + check])),
    });
    expect(run(box, ['test'])).toContain(`pass ${Object.keys(TESTS).length}\n`);
  });
});
