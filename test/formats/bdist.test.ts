import { mkdirSync } from 'node:fs';
import { machine } from 'node:os';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

testWith(['tar', 'python:venv'], 'bdist holds the install from /, and it runs once unpacked there', () => {
  const box = sandbox('python-tides');
  const python = box.venv({ bare: true });
  const [{ path }] = box.json(['bdist', '--python', python]).artifacts;
  expect(path).toMatch(new RegExp(`/dist/tidewatch-1.0.0.\\w+-${machine()}.tar.gz$`));
  const venv = box.path('../venv').slice(1);
  expect(box.archiveFiles(path).filter((name) => !name.startsWith(`${venv}/`))).toEqual([]);
  box.tool(['tar', '-xf', path, '-C', box.base, `--strip-components=${venv.split('/').length - 1}`]);
  expect(box.tool([box.path('../venv/bin/tidewatch')])).toBe('high tide at 06:42\n');
});

for (const command of ['bdist', 'bdist_dumb']) {
  testWith(
    ['tar', 'unzip'],
    `${command} --relative unpacks anywhere, under the name and account given`,
    () => {
      const box = sandbox('node-greeter');
      box.run(
        `${command} --format=zip,tar --relative --plat-name any --dist-dir out --owner keeper --group crew`,
      );
      expect(box.files('out')).toEqual(['greeter-1.0.0.any.tar', 'greeter-1.0.0.any.zip']);
      expect(box.tool(['tar', '-tvf', 'out/greeter-1.0.0.any.tar'])).toContain(' keeper/crew ');
      mkdirSync(box.path('../opt'));
      box.tool(['unzip', '-q', 'out/greeter-1.0.0.any.zip', '-d', '../opt']);
      expect(box.tool([box.path('../opt/bin/greet')])).toBe('Hello, world!\n');
    },
  );

  testWith('tar', `${command} --skip-build ships the earlier build, and needs one`, () => {
    const box = sandbox({
      'setup.config.json': config({ modules: ['a'] }),
      'a.js': 'old',
      'setup.cfg': '[bdist]\nplat_name = p\n[install]\nprefix = /opt/demo\n',
    });
    expect(box.fails(`${command} --skip-build`)).toContain('holds no build');
    box.run('build');
    box.write({ 'a.js': 'new' }).run(`${command} --skip-build`);
    expect(box.tool(['tar', '-xOf', 'dist/demo-1.0.p.tar.gz', 'opt/demo/lib/node_modules/demo/a.js'])).toBe(
      'old',
    );
  });
}

test('a format of the other runtime stops bdist before any is made', () => {
  const box = sandbox('node-greeter');
  expect(box.fails('bdist --formats=gztar,wheel')).toMatch(/for python projects[\s\S]*bdist_npm/);
  expect(box.exists('dist')).toBe(false);
});

test('--relative refuses a file outside the base', () => {
  const box = sandbox({
    'setup.config.json': config({ dataFiles: { '/etc/demo': ['a.conf'] } }),
    'a.conf': '',
  });
  expect(box.fails('bdist --relative')).toContain("can't hold /etc/demo/a.conf");
});

test('an install that was staged inside the project does not ship', () => {
  const box = sandbox({ 'package.json': '{ "name": "demo", "version": "1.0.0" }', 'index.js': '' });
  box.run('install --root stage');
  expect(box.json('bdist_npm').artifacts[0].files).toBe(2);
});
