import { createHash } from 'node:crypto';
import { chmodSync, cpSync, linkSync, mkdirSync, readFileSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, config, sandbox, snapshot } from '../support/sandbox.js';

const SUFFIXES = {
  gztar: 'tar.gz',
  zip: 'zip',
  tar: 'tar',
  bztar: 'tar.bz2',
  xztar: 'tar.xz',
  ztar: 'tar.Z',
};
const ALL = `--formats=${Object.keys(SUFFIXES)}`;
const TOOLS = ['tar', 'unzip', 'bzip2', 'xz', 'compress'];
const project = (more = {}) =>
  sandbox({ 'setup.config.json': config(), README: '', 'MANIFEST.in': 'graft data' }, more);
const varied = (lines) =>
  Array.from({ length: lines }, (_, index) =>
    createHash('md5')
      .update(`${index % 5000}`)
      .digest('hex'),
  ).join('\n');

testWith(
  TOOLS,
  'every format unpacks to the sources: odd names, hard links, empty and large files, under LC_ALL=C',
  () => {
    const box = project({
      'data/größe.txt': 'a',
      'data/日本語.txt': 'b',
      [`data/${'long name '.repeat(15)}/${'x'.repeat(150)}`]: 'c',
      'data/empty': '',
      'data/run': '#!/bin/sh\n',
      'data/large': varied(140_000),
    });
    linkSync(box.path('data/größe.txt'), box.path('data/twin.txt'));
    box.run(['sdist', ALL], { env: { LC_ALL: 'C' } });
    for (const [format, suffix] of Object.entries(SUFFIXES)) {
      const archive = box.path(`dist/demo-1.0.${suffix}`);
      mkdirSync(box.path('..', format));
      box.tool(format === 'zip' ? ['unzip', '-q', archive] : ['tar', '-xf', archive], {
        cwd: `../${format}`,
      });
      expect(snapshot(box.path('..', format, 'demo-1.0/data')), format).toEqual(snapshot(box.path('data')));
    }
    expect(box.tool(['tar', '-tvf', 'dist/demo-1.0.tar'])).not.toMatch(/^[hl]/m);
  },
);

testWith(
  TOOLS,
  'the bytes do not depend on the clock, umask, modes, time zone, folder or thread count',
  () => {
    const box = project({ 'data/a': varied(40_000), 'data/b': 'b' });
    cpSync(box.root, box.path('../else where'), { recursive: true });
    box.run(['sdist', ALL], { env: { TZ: 'Asia/Tokyo', UV_THREADPOOL_SIZE: '1' } });
    utimesSync(box.path('../else where/data/a'), 5, 5);
    chmodSync(box.path('../else where/data/b'), 0o600);
    box.tool(['sh', '-c', 'umask 077; exec "$@"', 'sh', process.execPath, CLI, 'sdist', ALL], {
      cwd: '../else where',
      env: { TZ: 'America/Lima' },
    });
    for (const name of box.files('dist')) {
      expect(
        readFileSync(box.path('../else where/dist', name)).equals(readFileSync(box.path('dist', name))),
        name,
      ).toBe(true);
    }
    expect(box.files('dist')).toHaveLength(6);
  },
);

testWith(['tar', 'unzip'], 'SOURCE_DATE_EPOCH sets the time, and --owner and --group the account', () => {
  const box = project();
  const env = { SOURCE_DATE_EPOCH: '1700000000', TZ: 'UTC' };
  box.run('sdist --formats=gztar,zip --owner keeper:1234 --group crew', { env });
  expect(box.tool(['tar', '-tvf', 'dist/demo-1.0.tar.gz'], { env })).toMatch(
    /^-rw-r--r-- keeper\/crew +0 2023-11-14 22:13 demo-1.0\/README$/m,
  );
  expect(box.tool(['tar', '--numeric-owner', '-tvf', 'dist/demo-1.0.tar.gz'])).toContain(' 1234/0 ');
  expect(box.tool(['unzip', '-ZT', 'dist/demo-1.0.zip'])).toContain('20231114.221320 demo-1.0/README');
  expect(box.fails('sdist', 1, { env: { SOURCE_DATE_EPOCH: 'noon' } })).toContain(
    "SOURCE_DATE_EPOCH: 'noon'",
  );
});

test.each(['sdist', 'bdist', 'bdist_dumb'])('%s --help-formats needs no project', (command) => {
  const { stdout } = sandbox().run(`${command} --help-formats`);
  for (const format of Object.keys(SUFFIXES)) expect(stdout).toContain(`--formats=${format} `);
  expect(stdout.includes('--formats=wheel')).toBe(command === 'bdist');
});
