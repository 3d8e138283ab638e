import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { config, sandbox } from '../support/sandbox.js';

test("rotate keeps the newest of each kind, and touches no other project's files", () => {
  const box = sandbox({
    'setup.config.json': config({ name: 'My.Demo', version: '0.1', modules: ['demo'] }),
    'demo.py': '',
  });
  const others = ['my_demo-2fa-1.0.tar.gz', 'my_demo_extras-1.0.tar.gz', 'notes.tar.gz'];
  const wheels = ['my_demo-1.9-py3-none-any.whl', 'my_demo-1.10-py3-none-any.whl'];
  const oldestFirst = [
    ...others,
    'My.Demo-3.0.tar.gz',
    'My.Demo-3.0.tar.gz.asc',
    'my_demo-2.0.tar.gz',
    'my_demo-1.0.zip',
  ];
  for (const [index, name] of [...oldestFirst, ...wheels].entries()) {
    box.write({ [`out/${name}`]: '' });
    const time = Math.min(index, oldestFirst.length);
    utimesSync(box.path('out', name), time, time);
  }
  box.expectTrueDryRun('rotate --match .tar.gz,*.whl --keep 1 --dist-dir out');
  expect(box.files('out')).toEqual([...others, wheels[1], 'my_demo-1.0.zip', 'my_demo-2.0.tar.gz'].sort());
  box.expectTrueDryRun('sdist -d out rotate -m .tar.gz -k 1 -d out');
  expect(box.files('out').filter((name) => /^my_demo-\d\..*gz/.test(name))).toEqual(['my_demo-0.1.tar.gz']);
  expect(box.fails('rotate --match .zip', 2)).toContain('--keep');
});
