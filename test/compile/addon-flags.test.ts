import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { addonFlags } from '../../src/node/build/addon-flags.js';
import { readGypFile } from '../../src/node/build/gyp-file.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const COMMON = `{
  'variables': { 'v8_enable_sandbox%': 0, 'v8_enable_checks%': 1 },  # it's a comment
  'target_defaults': {
    'defines': ['ALWAYS="a # b"', 'GYP=<(name)',],
    'conditions': [
      ['v8_enable_sandbox == 1 and not (unset or shared == "true")', { 'defines': ['SANDBOX'] }],
      ['v8_enable_checks != 1', { 'defines': ['NO'] }, 'level >= 10', { 'defines': ['TEN'] }, { 'defines': ['NO'] }],
      ['OS not in "zos ' 'aix"', { 'cflags_cc': ['-fno-rtti', '-std=gnu++23'] }],
      ['len(unread)', { 'ldflags': [] }],
    ],
  },
}`;
const CONFIG = '{ "variables": { "v8_enable_sandbox": 1, "shared": "false", "level": 12 } }';

test("the flags follow the headers' common.gypi and config.gypi", () => {
  const box = sandbox({ 'common.gypi': COMMON, 'config.gypi': CONFIG });
  expect(addonFlags(box.root)).toEqual({
    defines: ['ALWAYS="a # b"', 'SANDBOX', 'TEN'],
    cxx: ['-std=gnu++23'],
  });
  expect(addonFlags(box.home)).toBeUndefined();
});

test.each([
  ['', 'not a valid gyp file'],
  [COMMON.slice(0, 200), 'not a valid gyp file'],
  ['['.repeat(100_000), 'not a valid gyp file'],
  [COMMON.replace('level >= 10', 'len(level)'), "the condition 'len(level)' is not understood"],
])('a damaged common.gypi is refused: %#', (text, message) => {
  expect(() => addonFlags(sandbox({ 'common.gypi': text }).root)).toThrow(message);
});

testWith('python', "this Node's common.gypi is read as Python reads it", () => {
  const file = join(dirname(dirname(process.execPath)), 'include/node/common.gypi');
  const code = 'import ast, json, sys; print(json.dumps(ast.literal_eval(open(sys.argv[1]).read())))';
  expect(readGypFile(file)).toEqual(JSON.parse(sandbox().tool([PYTHON, '-c', code, file])));
});
