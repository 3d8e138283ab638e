import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, linkSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Host } from '../../src/host/host.js';
import { CLI, sandbox } from '../support/sandbox.js';

test('edits that start together are all kept', async () => {
  const box = sandbox({ 'setup.cfg': `[other]\n${'# a line\n'.repeat(20000)}` });
  const names = ['a', 'b', 'c', 'd'];
  const runs = names.map((name) =>
    once(spawn(process.execPath, [CLI, 'alias', name, 'sdist'], { cwd: box.root, env: box.env }), 'close'),
  );
  await Promise.all(runs);
  expect(
    box
      .read('setup.cfg')
      .match(/^\w(?= = sdist)/gm)
      .sort(),
  ).toEqual(names);
});

test('an edit keeps the owner, the mode, and hard and symbolic links', async () => {
  const box = sandbox({ single: 'old text', shared: 'old text' });
  const host = new Host({ cwd: box.root, env: box.env, dryRun: false }, { action() {} });
  linkSync(box.path('shared'), box.path('twin'));
  symlinkSync('single', box.path('link'));
  symlinkSync('missing', box.path('dangling'));
  const facts = (name) => ['uid', 'gid', 'mode', 'nlink'].map((key) => statSync(box.path(name))[key]);
  for (const name of ['link', 'shared']) {
    if (process.getuid() === 0) chownSync(box.path(name), 1234, 5678);
    chmodSync(box.path(name), 0o666);
    const before = facts(name);
    for (const text of ['a much longer text', 'short']) {
      await host.edit(name, () => Buffer.from(text));
      expect([box.read(name), facts(name)]).toEqual([text, before]);
    }
  }
  await host.edit('dangling', () => Buffer.from('short'));
  expect(['single', 'twin', 'missing'].map((name) => box.read(name))).toEqual(['short', 'short', 'short']);
  for (const name of ['link', 'dangling']) expect(lstatSync(box.path(name)).isSymbolicLink()).toBe(true);
});
