import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect } from 'vitest';
import { FileSet } from '../../src/files/file-set.js';
import { bindNodeScripts } from '../../src/node/build/scripts.js';
import { bindPythonScripts } from '../../src/python/build/scripts.js';
import { PYTHON, testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

const FOLDERS = [
  'plain',
  'a space',
  `it's "quoted" '''`,
  'back\\slash \\N',
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it is a shell's
  '$HOME `true` ${HOME};',
  'größe à 日本',
  'ünbroken',
  `${'long'.repeat(40)}/${'er'.repeat(80)}`,
  'coding=none #1',
  'new\nline\ttab',
];

const latin1 = (text) => Buffer.from(text, 'latin1');

/** Each line is a `#!` line, with the flags and variables that it stands for. */
const LANGUAGES = [
  {
    name: 'Python',
    runtime: 'python',
    judges: ['python'],
    interpreter: PYTHON,
    bind: bindPythonScripts,
    lines: [
      ['#!/usr/bin/env python3', []],
      ['#! /usr/bin/python3 -O', ['-O']],
      ['#!/usr/bin/env -S python3 -S -X dev', ['-S', '-X', 'dev']],
      ["#!/usr/bin/env -S WORD='a b' python3 -W 'ignore:a b'", ['-W', 'ignore:a b'], { WORD: 'a b' }],
      ['#!/usr/bin/python -S -W error', ['-S', '-W', 'error']],
      ['#!/usr/bin/python # a remark', []],
    ],
    starts: [
      (line) => `${line}\n"""The docstring."""\nfrom __future__ import annotations\n`,
      (line) => `${line}\nfrom __future__ import annotations\n`,
      (line) => latin1(`${line}\n# -*- coding: latin-1 -*-\n"größe"\n`),
      (line) => `${line}\n# coding: ascii\n`,
      (line) => `\ufeff${line}\n"größe"\n`,
      (line) => `${line}\r\n\r\n"""Two\r\nlines"""\r\n`,
      (line) => `${line}\n# it's a "comment" \\\n`,
    ],
    body: `import os, sys
print(ascii([__doc__, __name__, __package__, sys.argv[1:], sys.flags, sys.warnoptions, os.environ.get("WORD")]))
print(sys.argv[0] == __file__, sys.path[0] == os.path.dirname(__file__), sys.stdin.read())
raise ValueError("the end")
`,
    /** Without the path, which differs between a source and its copy. */
    trace: (text) => text.replace(/File ".*\//g, ''),
  },
  {
    name: 'CommonJS',
    runtime: 'node',
    judges: [],
    interpreter: process.execPath,
    bind: bindNodeScripts,
    lines: [
      ['#!/usr/bin/env node', []],
      ['#!/usr/bin/node --expose-gc', ['--expose-gc']],
      ['#!/usr/bin/env -S node --expose-gc --no-warnings', ['--expose-gc', '--no-warnings']],
      ["#!/usr/bin/env -S WORD='a b' node --title 'a b'", ['--title', 'a b'], { WORD: 'a b' }],
    ],
    starts: [
      (line) => `${line}\n'use strict';\n`,
      (line) => `${line}\r\n\r\n`,
      (line) => `${line}\n// it's größe\n`,
      (line) => `${line}\n/* two\nlines */\n`,
    ],
    body: `const isStrict = (function () { return !this; })();
const input = require('node:fs').readFileSync(0, 'utf8');
console.log(isStrict, require.main === module, process.argv.slice(2), process.execArgv, process.env.WORD, input);
Promise.resolve().then(() => console.log('promise'));
process.nextTick(() => console.log('tick'));
process.on('uncaughtException', (error, origin) => { console.error(origin, error.stack.split('\\n')[1]); process.exitCode = 3; });
throw new Error('the end');
`,
    trace: (text) => text.replace(/\(.*\//g, ''),
  },
];

const ES_MODULE = {
  ...LANGUAGES[1],
  name: 'an ES module',
  body: `import { readFileSync } from 'node:fs';
const isMain = new URL(import.meta.url).pathname === process.argv[1];
console.log(this, isMain, process.argv.slice(2), process.execArgv, process.env.WORD, await readFileSync(0, 'utf8'));
console.error(new Error().stack.match(/:\\d+:\\d+/)[0]);
process.exitCode = 3;
`,
};

describe.each([...LANGUAGES, ES_MODULE])(
  '$name',
  ({ runtime, judges, interpreter, bind, lines, starts, body, trace }) => {
    let seed = 7;
    const pick = (items) => {
      seed = (seed * 48271) % 2147483647;
      return items[seed % items.length];
    };
    const scriptOf = (line, start) => Buffer.concat([Buffer.from(start(line)), Buffer.from(body)]);
    const outcome = (box, command, env = {}) => {
      const { status, stdout, stderr } = box.spawn([...command, 'a b', '', '$x'], { env, input: 'input' });
      return { status, stdout, stderr: trace(stderr) };
    };
    const interpreterIn = (box, folder) => {
      const path = join(box.base, folder, runtime);
      mkdirSync(dirname(path), { recursive: true });
      symlinkSync(realpathSync(box.tool(['sh', '-c', 'command -v "$0"', interpreter]).trim()), path);
      return path;
    };

    testWith(judges, 'a script runs as under its interpreter, whatever the path and the first lines', () => {
      const box = sandbox();
      const rounds = Number(process.env.SCRIPT_ROUNDS ?? (runtime === 'python' ? 3 : 1));
      for (const folder of FOLDERS) {
        const executable = interpreterIn(box, folder);
        for (let round = 0; round < rounds; round++) {
          const [line, flags, env] = pick(lines);
          const source = scriptOf(line, round === 0 ? starts[0] : pick(starts));
          const expected = outcome(
            box.write({ 'source/tool': source }),
            [interpreter, ...flags, box.path('source/tool')],
            env,
          );
          expect(expected.stdout).toContain('input');
          // As under --skip-build, where the build has bound it to another interpreter.
          const built = bind(new FileSet().addData('tool', source), `/${pick(FOLDERS)}/${runtime}`);
          const bound = bind(built, executable).get('tool').content.bytes();
          writeFileSync(box.path('tool'), bound, { mode: 0o755 });
          expect.soft(outcome(box, [box.path('tool')]), `${bound}`).toEqual(expected);
        }
      }
    });

    testWith(judges, 'so it does after an install, and under develop', () => {
      const box = sandbox({ 'setup.config.json': config({ runtime, scripts: ['bin/*'] }) });
      const expected = lines.map(([line, flags, env], index) => {
        box.write({ [`bin/tool${index}`]: scriptOf(line, starts[index]) });
        return outcome(box, [interpreter, ...flags, box.path(`bin/tool${index}`)], env);
      });
      const executable = interpreterIn(box, 'a space');
      for (const command of ['install', 'develop']) {
        box
          .write({ 'setup.cfg': `[build]\nexecutable = ${executable}\n` })
          .run([command, '--home', box.home]);
        const ran = lines.map((_, index) => outcome(box, [join(box.home, `bin/tool${index}`)]));
        expect.soft(ran, command).toEqual(expected);
      }
    });
  },
);
