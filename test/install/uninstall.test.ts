import { createHash } from 'node:crypto';
import { appendFileSync, renameSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { withoutPython, writeProject } from '../support/projects.js';
import { sandbox, snapshot } from '../support/sandbox.js';

testWith(
  'python',
  "uninstall removes any interpreter's bytecode and the folders that it empties, and no more",
  () => {
    const box = sandbox('python-tides', { '../h/share/theirs': '' });
    const before = snapshot(box.path('../h'));
    box.run('install --home ../h');
    const others = ['cli.cpython-313.pyc', 'cli.pypy310.opt-2.pyc', '__init__.cpython-39-pytest-7.2.1.pyc'];
    for (const name of others) box.write({ [`../h/lib/python/tidewatch/__pycache__/${name}`]: '' });
    box.expectTrueDryRun('uninstall tidewatch --home ../h', { cwd: box.temp });
    expect(snapshot(box.path('../h'))).toEqual(before);
  },
);

test('a changed file is kept and named unless --force is given; an added one always stays', () => {
  const box = sandbox('node-greeter');
  const [changed, added] = ['share/man/man1/greet.1', 'lib/node_modules/greeter/notes.txt'];
  const prepare = () => {
    box.run('install --home ../h --force');
    box.write({ [`../h/${changed}`]: 'edited', [`../h/${added}`]: '' });
  };
  prepare();
  expect(box.run('install --home ../h').stderr).toMatch(
    /replacing files .* changed after the install:\n.*greet\.1/,
  );
  prepare();
  expect(box.run('uninstall greeter --home ../h', withoutPython(box)).stderr).toMatch(
    /keeping files .* changed after the install:\n.*greet\.1/,
  );
  expect(box.files('../h')).toEqual([added, changed]);
  prepare();
  box.run('uninstall greeter --home ../h --force', withoutPython(box));
  expect(box.files('../h')).toEqual([added]);
});

testWith(
  'python',
  'a record is not followed out of the install, by a path or by a link, even with --force',
  () => {
    const box = sandbox('python-tides', { '../outside/a': 'x', '../outside/b': 'x', '../h/.profile': 'x' });
    box.run('install --home ../h');
    const hash = `sha256=${createHash('sha256').update('x').digest('base64url')},1`;
    const rows = [
      `../../../outside/a,${hash}`,
      `${box.path('../outside/b')},,`,
      '../../.profile,,',
      '../../../outside,,',
    ];
    appendFileSync(box.path('../h/lib/python/tidewatch-1.0.0.dist-info/RECORD'), `${rows.join('\n')}\n`);
    renameSync(box.path('../h/lib/python/tidewatch'), box.path('../outside/checkout'));
    symlinkSync(box.path('../outside/checkout'), box.path('../h/lib/python/tidewatch'));
    const outside = snapshot(box.path('../outside'));
    expect(box.run('uninstall tidewatch --home ../h --force').stderr).toMatch(
      /outside the install:[\s\S]*outside\/a\n/,
    );
    expect(snapshot(box.path('../outside'))).toEqual(outside);
    expect(box.files('../h')).toEqual(['.profile', 'lib/python/tidewatch']);
  },
);

test("Node's record is not followed out of the install either, and a damaged one is an error", () => {
  const box = sandbox('node-greeter', { '../victim': '' });
  box.run('install --home ../h');
  const path = '../h/lib/node_modules/greeter/.pkgsetup-install.json';
  const record = JSON.parse(box.read(path));
  box.write({ [path]: JSON.stringify({ ...record, recordVersion: 2 }) });
  expect(box.fails('uninstall greeter --home ../h', 1, withoutPython(box))).toContain(
    'cannot read the record',
  );
  record.files['../../../../victim'] = `sha256=${createHash('sha256').digest('base64url')}`;
  box
    .write({ [path]: JSON.stringify(record) })
    .run('uninstall greeter --home ../h --force', withoutPython(box));
  expect([box.exists('../victim'), box.files('../h')]).toEqual([true, []]);
});

testWith('python', 'a data file with an absolute path is removed too', () => {
  const box = sandbox();
  writeProject(
    box,
    'p',
    { modules: ['m'], dataFiles: { [box.path('etc/demo')]: ['demo.conf'] } },
    { 'm.py': '', 'demo.conf': '' },
  );
  box.run('install p --home h');
  expect(box.files('etc')).toEqual(['demo/demo.conf']);
  box.run('uninstall demo --home h');
  expect(box.exists('etc/demo')).toBe(false);
});

testWith('python', 'list shows both runtimes; uninstall checks every name before it removes any', () => {
  const box = sandbox();
  writeProject(box, 'py', { modules: ['m'] }, { 'm.py': '' });
  writeProject(box, 'js', { modules: ['index'] }, { 'index.js': '' });
  expect(box.run('list --prefix p')).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('nothing is installed in'),
  });
  box.run('install py js --prefix p');
  const before = snapshot(box.path('p'));
  expect(box.run('list --prefix p').stdout).toBe(
    'demo  1.0    python  pkgsetup\ndemo  1.0.0  node    pkgsetup\n',
  );
  expect(box.expectTrueDryRun('list --prefix p --runtime python').commands[0].result.packages).toHaveLength(
    1,
  );
  expect(box.run('list --prefix ../project/p', withoutPython(box)).stdout).toBe(
    'demo  1.0.0  node  pkgsetup\n',
  );
  expect(box.fails('list --prefix p --python missing')).toContain("'missing' was not found");
  expect(box.fails('list --prefix p --user', 2)).toContain('different install schemes');
  expect(box.fails('uninstall --prefix p', 2)).toContain('needs the name');
  expect(box.fails('uninstall demo --prefix p', 2)).toContain('--runtime=python or --runtime=node');
  expect(box.fails('uninstall demo dmeo --prefix p --runtime node')).toMatch(
    /'dmeo' is not installed in .*\n.*Did you mean 'demo'/,
  );
  expect(box.fails('uninstall demo --home p --runtime python')).toMatch(/It is in .*site-packages/);
  expect(snapshot(box.path('p'))).toEqual(before);
  box.expectTrueDryRun('uninstall demo --prefix p --runtime python install py --prefix p');
});
