import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { addon, addonProject, commandsOf, evaluate } from './support.js';

testWith(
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
