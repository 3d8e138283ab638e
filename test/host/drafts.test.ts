import { spawnSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { draftOf, scratchPrefix } from '../../src/host/drafts.js';
import { config, listFiles, sandbox } from '../support/sandbox.js';

test("the next run clears a dead run's drafts, and no live run's", () => {
  const box = sandbox({ 'setup.config.json': config({ modules: ['demo'] }), 'demo.py': '' });
  const { pid } = spawnSync('true');
  const ofDead = (name) => name.replace(String(process.pid), pid);
  const live = basename(draftOf('demo.zip'));
  const remote = (name) => `.${name}.${pid}-0_00000000.pkgsetup-tmp`;
  const staying = [live, remote('recent'), 'notes.pkgsetup-tmp'];
  const going = [ofDead(live), `.demo.zip.${pid}-0.pkgsetup-tmp`, remote('old')];
  const folders = ['.', 'dist', 'build', 'demo.egg-info'];
  for (const folder of folders) {
    for (const name of [...staying, ...going]) box.write({ [`${folder}/${name}`]: '' });
    utimesSync(box.path(folder, remote('old')), 1, 1);
  }
  const scratch = `${basename(scratchPrefix())}abcdef/file`;
  box.write({ [`../tmp/${scratch}`]: '', [`../tmp/${ofDead(scratch)}`]: '' });
  box.expectTrueDryRun('egg_info sdist');
  expect(box.files('.').filter((path) => path.endsWith('-tmp'))).toEqual(
    folders.flatMap((folder) => staying.map((name) => `${folder}/${name}`.replace(/^\.\//, ''))).sort(),
  );
  box.write({
    'setup.config.mjs': `export default { name: 'demo', version: '1.0', hooks: { build: { before: ({ host }) => { host.scratch(); } } } };`,
  });
  box.remove('setup.config.json');
  box.run('build');
  expect(listFiles(box.temp)).toEqual([scratch]);
});
