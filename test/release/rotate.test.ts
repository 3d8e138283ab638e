import { utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

testWith('tar', "rotate keeps the newest of each kind, and touches no other project's files", () => {
  const box = sandbox({
    'setup.config.json': config({ name: 'My.Demo', version: '0.1', modules: ['demo'] }),
    'demo.py': '',
    'out/My.Demo-3.0.tar.gz.asc': '-----BEGIN PGP SIGNATURE-----\n',
    'out/my_demo-0.9.tar.gz': 'no archive',
    'out/my_demo-1.9.tgz.asc': 'no signature',
  });
  const pack = (file, name, time) => {
    box.write({ '../x-1/PKG-INFO': `Metadata-Version: 2.1\nName: ${name}\nVersion: 1\n` });
    box.tool(['tar', '-czf', `out/${file}`, '-C', '..', 'x-1']);
    utimesSync(box.path('out', file), time, time);
  };
  for (const name of ['my_demo-2fa', 'my_demo_2', 'node-my-demo']) pack(`${name}-1.0.tar.gz`, name, 0);
  pack('backup.tar.gz', 'My.Demo', 0);
  const others = box.files('out').filter((name) => !name.startsWith('My.Demo'));
  pack('My.Demo-3.0.tar.gz', 'My.Demo', 1);
  for (const file of ['2.0.tar.gz', '1.0.zip', '1.9.tgz', '1.10.tgz']) pack(`my_demo-${file}`, 'my-demo', 2);
  box.expectTrueDryRun('rotate --match .tar.gz,*.tgz --keep 1 --dist-dir out');
  const left = [...others, 'my_demo-1.10.tgz', 'my_demo-1.0.zip'];
  expect(box.files('out')).toEqual([...left, 'my_demo-2.0.tar.gz'].sort());
  box.expectTrueDryRun('sdist -d out rotate -m .tar.gz -k 1 -d out');
  expect(box.files('out')).toEqual([...left, 'my_demo-0.1.tar.gz'].sort());
  expect(box.fails('rotate --match .zip', 2)).toContain('--keep');
});
