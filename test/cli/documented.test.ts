import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { CLI, REPOSITORY, sandbox } from '../support/sandbox.js';

function example(page, language) {
  return readFileSync(join(REPOSITORY, page), 'utf8').split(`\`\`\`${language}\n`)[1].split('```')[0];
}

testWith('tar', 'the examples of docs/extending.md do what they say', () => {
  const box = sandbox({
    'setup.config.ts': example('docs/extending.md', 'ts'),
    'use.mjs': example('docs/extending.md', 'js'),
    'index.js': '',
  });
  box.expectTrueDryRun('stamp --channel beta bdist --formats=list sdist');
  expect(box.read('build/lib/stamp.json')).toBe('["1.0.0","beta"]');
  expect(box.read('dist/files.txt')).toBe('index.js\npackage.json\nstamp.json');
  expect(box.archiveFiles('dist/demo-1.0.0.tar.gz')).toContain('demo-1.0.0/BUILT-BY');
  mkdirSync(box.path('node_modules'));
  symlinkSync(REPOSITORY, box.path('node_modules/pkgsetup'));
  expect(box.tool([process.execPath, 'use.mjs'])).toBe(`${box.path('dist/demo-1.0.0.zip')}\n`);
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
  box.tool([join(REPOSITORY, 'node_modules/.bin/tsc'), ...flags, 'setup.config.ts']);
});

test('the examples of docs/configuration.md work together', () => {
  const box = sandbox('python-tides', {
    'setup.config.ts': example('docs/configuration.md', 'ts'),
    'setup.cfg': example('docs/configuration.md', 'ini'),
  });
  box.remove('setup.config.mjs');
  box.run('sdist');
  expect(box.files('dist')).toEqual(['tidewatch-1.0.1.tar.gz', 'tidewatch-1.0.1.zip']);
  const script = `pkgsetup() { "$NODE" "$CLI" "$@"; }\n${example('docs/configuration.md', 'sh')}`;
  expect(box.tool(['sh', '-ec', script], { env: { CLI, NODE: process.execPath } })).toContain(
    'ship = sdist --formats=gztar,zip bdist',
  );
  expect(box.read('setup.cfg')).toContain('[sdist]\nformats = zip\n');
});
