import { readdirSync, readFileSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const BODY = 'print("ok")\n';
const SCRIPTS = {
  plain: `#!python\n${BODY}`,
  env: `#!/usr/bin/env python\n${BODY}`,
  spaced: `#! /usr/bin/env python3\n${BODY}`,
  versioned: `#!/usr/local/bin/python2.7\n${BODY}`,
  flags: `#!/usr/bin/python3 -u -W ignore\n${BODY}`,
  tab: `#!/usr/bin/python\t-O\n${BODY}`,
  folder: `#!/opt/python3/bin/python3 -s\n${BODY}`,
  crlf: '#!/usr/bin/python\r\nprint("ok")\r\n',
  alone: '#!/usr/bin/python',
  latin: Buffer.from('#!/usr/bin/python\n# coding: latin-1\nprint("größe")\n', 'latin1'),
  shell: '#!/bin/sh\nexec python "$@"\n',
  similar: `#!/usr/bin/python-config\n${BODY}`,
  late: `\n#!/usr/bin/python\n${BODY}`,
  none: BODY,
};

const project = (scripts) =>
  sandbox({
    'setup.config.json': config({ runtime: 'python', scripts: ['bin/*'] }),
    ...Object.fromEntries(Object.entries(scripts).map(([name, text]) => [`bin/${name}`, text])),
  });
const textsIn = (box, folder) =>
  Object.fromEntries(
    readdirSync(box.path(folder)).map((name) => [name, readFileSync(box.path(folder, name), 'latin1')]),
  );

testWith('python:setuptools', 'the #! line is rewritten as setuptools rewrites it', () => {
  const box = project(SCRIPTS);
  const reference =
    'import glob, setuptools; setuptools.setup(name="x", packages=[], scripts=glob.glob("bin/*"))';
  for (const [index, flags] of [[], ['--executable', '/opt/py/bin/python']].entries()) {
    box.tool([PYTHON, '-B', '-c', reference, 'build_scripts', '-d', `../theirs${index}`, ...flags]);
    box.expectTrueDryRun(['--python', PYTHON, 'build_scripts', '-d', `ours${index}`, ...flags]);
    expect(textsIn(box, `ours${index}`)).toEqual(textsIn(box, `../theirs${index}`));
  }
  for (const name of Object.keys(SCRIPTS))
    expect(statSync(box.path('ours0', name)).mode & 0o100, name).toBeTruthy();
});

testWith('python', 'scripts are built incrementally, run, and go when they are no longer listed', () => {
  const box = project({ tool: SCRIPTS.env, other: '#!/bin/sh\r\necho fine\r\n' });
  const written = (args) =>
    box
      .json(args)
      .actions.filter(({ path }) => /\/(tool|other)$/.test(path))
      .map(({ path }) => path.slice(box.root.length + 1));
  const [other, tool] = written('build');
  expect(tool).toMatch(/^build\/scripts-3\.\d+\/tool$/);
  expect([tool, other].map((path) => box.tool([box.path(path)]))).toEqual(['ok\n', 'fine\n']);
  expect(written('build')).toEqual([]);
  expect(written('-n build_scripts --force')).toEqual([other, tool]);
  expect(written('-n build_py --force build')).toEqual([]);
  expect(written('-n build_scripts --build-base out')[0]).toMatch(/^out\/scripts-/);
  expect(written('-n build --build-scripts s')).toEqual(['s/other', 's/tool']);
  expect(written('build -e /other/python')).toEqual([tool]);
  expect(box.read(tool)).toBe(`#!/other/python\n${BODY}`);
  box.write({ 'setup.config.json': config({ runtime: 'python' }) }).expectTrueDryRun('build');
  expect(box.exists('build')).toBe(false);
});

test('a project of only shell scripts needs no interpreter', () => {
  const box = sandbox({ 'setup.config.json': config({ scripts: ['tool'] }), tool: '#!/bin/sh\n' });
  box.run('build', { env: { PATH: '' } });
  expect(box.files('build/scripts')).toEqual(['tool']);
});
