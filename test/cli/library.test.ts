import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { config, sandbox } from '../support/sandbox.js';

const { findPackages, PkgsetupError, runSetup, setup } = createRequire(import.meta.url)(
  '../../dist/index.js',
);

test('setup runs a command line on a description in memory', async () => {
  const box = sandbox({ 'a.js': '' });
  const cwd = process.cwd();
  const options = { args: ['sdist', '--formats=zip'], cwd: box.root, env: box.env, print: false };
  const result = await setup({ name: 'demo', version: '1.0', modules: ['a'] }, options);
  expect(result.artifacts).toMatchObject([{ path: box.path('dist/demo-1.0.zip') }]);
  expect(box.exists('dist/demo-1.0.zip')).toBe(true);
  expect(process.cwd()).toBe(cwd);
});

test('stopAfter reads one more source at each stage, and runs only at the last', async () => {
  const box = sandbox({ 'setup.config.json': config(), 'setup.cfg': '[metadata]\nversion = 2.0\n' });
  const upTo = (stopAfter) =>
    runSetup(box.path('setup.config.json'), ['--set', 'version=3.0', 'sdist', '--formats=tar'], {
      env: box.env,
      stopAfter,
    });
  expect((await upTo('init')).project.version).toBe('1.0');
  expect((await upTo('config')).project.version).toBe('2.0');
  const parsed = await upTo('commandline');
  expect(parsed).toMatchObject({
    project: { version: '3.0' },
    chain: [{ name: 'sdist', options: { formats: ['tar'] } }],
  });
  expect(Object.isFrozen(parsed.project)).toBe(true);
  expect(box.exists('dist')).toBe(false);
  await upTo('run');
  expect(box.files('dist')).toEqual(['demo-3.0.tar']);
});

test('a failure is thrown, with its code and place', async () => {
  const box = sandbox({ 'setup.config.json': config({ version: 'one' }) });
  const error = await runSetup(box.root, ['build'], { env: box.env }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(PkgsetupError);
  expect(error).toMatchObject({ code: 'config', file: 'setup.config.json', line: 3, key: 'version' });
});

test('findPackages finds packages, and in a config starts at its project', async () => {
  const box = sandbox('python-tides', { 'src/tidewatch/tests/__init__.py': '', 'src/loose/a.py': '' });
  expect(findPackages(box.path('src'))).toEqual(['tidewatch', 'tidewatch.tests']);
  expect(findPackages({ where: box.path('src'), exclude: ['*.tests'] })).toEqual(['tidewatch']);
  expect(findPackages(box.path('src'), { namespaces: true, include: ['l*'] })).toEqual(['loose']);
  const { project } = await runSetup(box.root, { env: box.env, stopAfter: 'config' });
  expect(project.packages).toEqual(['tidewatch', 'tidewatch.tests']);
});
