import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FileSet } from '../../src/files/file-set.js';
import { bindNodeScripts } from '../../src/node/build/scripts.js';
import { bindPythonScripts } from '../../src/python/build/scripts.js';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

testWith(
  'python',
  'a docstring, a future import and line numbers survive an interpreter path with a space',
  () => {
    const box = sandbox({
      'setup.config.json': config({
        modules: ['m'],
        scripts: ['tool'],
        entryPoints: { console_scripts: ['launched = m:main'] },
      }),
      'm.py': 'import sys\ndef main():\n    print(sys.argv[1:], sys.modules["__main__"].__doc__)\n',
      tool: '#!python\n"""Doc"""\nfrom __future__ import annotations\nimport sys; print(__doc__, sys._getframe().f_lineno)\n',
    });
    const executable = join(box.base, "it's here", 'python');
    mkdirSync(join(executable, '..'));
    symlinkSync(box.tool([PYTHON, '-c', 'import sys; print(sys.executable)']).trim(), executable);
    box.run(['build', '--executable', executable, 'install', '--no-compile', '--home', box.home]);
    expect(box.tool([join(box.home, 'bin/tool')])).toBe('Doc 4\n');
    const env = { PYTHONPATH: join(box.home, 'lib/python') };
    expect(box.tool([join(box.home, 'bin/launched'), 'a b'], { env })).toBe("['a b'] None\n");
  },
);

const firstLine = (bind, text, executable) =>
  bind(new FileSet().addData('tool', text), executable)
    .get('tool')
    .content.bytes()
    .toString('utf8', 0, 200)
    .split('\n')[0];

test("another program's line stays, although it names the interpreter", () => {
  for (const line of ['#!/usr/bin/env -S uv run --python python3 --script', '#!/opt/python/bin/bash'])
    expect(firstLine(bindPythonScripts, `${line}\n`, '/bin/python')).toBe(line);
  expect(firstLine(bindNodeScripts, '#!/usr/bin/env ts-node\n', '/bin/node')).toBe('#!/usr/bin/env ts-node');
});

test('a large script is bound too, and so is one that version 1 has built', () => {
  const old = `#!/bin/sh\n'''exec' '/a b/python' -u "$0" "$@" #'''\npass\n`;
  for (const text of [`#!python -u\r\n${'#'.repeat(5 << 20)}`, old])
    expect(firstLine(bindPythonScripts, text, '/bin/python')).toBe('#!/bin/python -u');
});

testWith('python', 'the executable may have flags, or be looked up by env', () => {
  const box = sandbox();
  for (const executable of [`${PYTHON} -s`, '/usr/bin/env python3 -s']) {
    const source = '#!python -O\nimport sys; print(sys.flags.no_user_site, sys.flags.optimize)\n';
    const bound = bindPythonScripts(new FileSet().addData('tool', source), executable);
    box.write({ tool: bound.get('tool').content.bytes() });
    expect(box.tool([box.path('tool')])).toBe('1 1\n');
  }
});

testWith(['python', 'unzip'], 'a wheel holds #!python for env -S, and says what it loses', () => {
  const box = sandbox({
    'setup.config.json': config({ runtime: 'python', scripts: ['tool'] }),
    tool: '#!/usr/bin/env -S WORD=1 python3 -u\npass\n',
  });
  const { artifacts, warnings } = box.json('bdist_wheel');
  expect(box.tool(['unzip', '-p', artifacts[0].path, '*/tool'])).toBe('#!python -u\npass\n');
  expect(warnings.join()).toContain('(WORD=1)');
});

test('a launcher finds the default export of a compiled CommonJS module', () => {
  const box = sandbox({
    'setup.config.json': config({ modules: ['m'], entryPoints: { console_scripts: ['tool = m'] } }),
    'm.js': 'exports.__esModule = true; exports.default = () => console.log("ran");',
  });
  box.run(['install', '--home', box.home]);
  expect(box.tool([join(box.home, 'bin/tool')])).toBe('ran\n');
});

test.each([
  ['#!/usr/bin/env node --no-warnings', '#!/usr/bin/env -S node --no-warnings'],
  ['#!/usr/bin/env -S node --no-warnings', '#!/usr/bin/env -S node --no-warnings'],
  ['#!/usr/bin/env node ', '#!/usr/bin/env node '],
])('with no executable named, %j starts as %j', (line, started) => {
  expect(firstLine(bindNodeScripts, `${line}\n`, undefined)).toBe(started);
});
