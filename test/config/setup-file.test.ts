import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSetupFile } from '../../src/config/setup-file.js';
import { splitWords } from '../../src/project/shell-words.js';
import { shellQuote } from '../../src/project/words.js';
import { PYTHON, testWith } from '../support/judges.js';
import { REPOSITORY, sandbox } from '../support/sandbox.js';

const SETUP = `# Variables may be used before they are set.
*shared*
FLAGS = -I$(PREFIX)/include -DFAST
spam spam.c eggs.cpp $(FLAGS) -UDEBUG -C \\
    -L\${PREFIX}/lib -lm -R/run vendor.a  # the main module
PREFIX = /opt/x

pkg.ham ham.c "-Imy headers" -Xcompiler -O1 -Xlinker -s -rpath /other extra.o
`;
const parse = (text, env = {}) => parseSetupFile(text, 'Setup', env);

testWith('python:setuptools', 'a Setup file reads as it does in distutils', () => {
  const code = `import json, setuptools
from distutils.extension import read_setup_file
print(json.dumps([{key: value for key, value in vars(each).items() if value} for each in read_setup_file("Setup")]))`;
  const theirs = JSON.parse(sandbox({ Setup: SETUP }).tool([PYTHON, '-B', '-c', code]));
  const snake = (spec) =>
    Object.entries(spec).map(([key, value]) => [key.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`), value]);
  expect(theirs).toHaveLength(2);
  expect(parse(SETUP).map((spec) => Object.fromEntries(snake(spec)))).toEqual(theirs);
});

test('macro values, +=, the environment, separate values and disabled modules', () => {
  expect(
    parse('A = -DX=1\nA += -D Y=a=b\nm m.c $(A) $(UNSET) -I $(HOME)\n*disabled*\nold\n', { HOME: '/h' }),
  ).toEqual([
    {
      name: 'm',
      sources: ['m.c'],
      defineMacros: [
        ['X', '1'],
        ['Y', 'a=b'],
      ],
      includeDirs: ['/h'],
    },
  ]);
});

test.each([
  ['\nm m.c -Wall', /^Setup:2: module 'm': '-Wall' is not a source/],
  ['m m.c -Xlinker', /-Xlinker lacks its value/],
  ['m -lm', /no source file/],
  ['m m.c "-Iopen', /^Setup:1: a " is never closed/],
  ['A = $(B)\nB = $(A)\nm m.c $(A)', /^Setup:3: the variable A refers to itself/],
  ['../m m.c', /not a valid name/],
  [
    `${Array.from({ length: 40 }, (_, n) => `V${n + 1} = $(V${n}) $(V${n})`).join('\n')}\nm m.c $(V40)`,
    /more than a megabyte/,
  ],
])('a faulty Setup file is refused with its line (%#)', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('splitting undoes shell quoting', () => {
  const property = fc.property(fc.array(fc.string()), (words) => {
    expect(splitWords(words.map(shellQuote).join(' '), {})).toEqual(words);
  });
  fc.assert(property, { seed: 5 });
});

test('the library and a setup.config both have Extension and readSetupFile', () => {
  const box = sandbox({
    'conf/Modules': '\ufeffm m.c\r\n',
    'setup.config.mjs': `import { Extension, readSetupFile } from 'pkgsetup';
export default { extModules: [...readSetupFile('conf/Modules'), new Extension('n', ['n.c'], { optional: true })] };`,
  });
  const { Extension, readSetupFile, runSetup } = createRequire(import.meta.url)(
    join(REPOSITORY, 'dist/index.js'),
  );
  const expected = [
    { name: 'm', sources: ['m.c'] },
    { name: 'n', sources: ['n.c'], optional: true },
  ];
  expect([...readSetupFile(box.path('conf/Modules')), new Extension(expected[1])]).toEqual(expected);
  expect(() => readSetupFile(box.path('Setup'))).toThrow('does not exist');
  return expect(runSetup(box.root, { stopAfter: 'commandline', env: box.env })).resolves.toMatchObject({
    project: { extModules: expected },
  });
});
