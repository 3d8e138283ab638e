import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { config, REPOSITORY, sandbox } from '../support/sandbox.js';

test('the reference page and the schema file say what the declarations say', () => {
  const { status, stderr } = sandbox().spawn([
    process.execPath,
    join(REPOSITORY, 'scripts/write-reference.mjs'),
    '--check',
  ]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('the schema takes and refuses what the validation does', () => {
  const box = sandbox();
  const isValid = new Ajv({ allowUnionTypes: true }).compile(JSON.parse(box.run('config --schema').stdout));
  const cases = [
    [
      true,
      { $schema: 'x', author_email: 'a@example.org', keywords: 'a, b', dataFiles: [['share', ['a']], 'b'] },
    ],
    [true, { options: { sdist: { formats: ['zip'], 'dist-dir': 'out' }, global: { quiet: true } } }],
    [
      true,
      {
        runtime: 'python',
        extModules: [{ name: 'a', sources: ['a.c'] }],
        entry_points: { console_scripts: ['a = b:c'] },
      },
    ],
    [false, { pakages: [] }],
    [false, { packages: 'a' }],
    [false, { runtime: 'perl' }],
    [false, { options: { sdist: { formats: ['rar'] } } }],
    [false, { options: { sdsit: { formats: ['zip'] } } }],
  ];
  for (const [expected, keys] of cases) {
    box.write({ 'setup.config.json': config(keys) });
    expect(
      [isValid(JSON.parse(config(keys))), box.attempt('config').status === 0],
      JSON.stringify(keys),
    ).toEqual([expected, expected]);
  }
});
