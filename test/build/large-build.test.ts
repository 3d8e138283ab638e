import { renameSync, statSync, utimesSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

test('a build that is large enough for stamps still sees every change', async () => {
  const modules = Array.from({ length: 520 }, (_, index) => [
    `pkg/${'ab'[index % 2]}/m${index >> 1}.js`,
    `// ${1000 + index}`,
  ]);
  const box = sandbox({ 'setup.config.json': config({ packages: ['pkg'] }), ...Object.fromEntries(modules) });
  // Only files whose last change is a clock tick past get a stamp.
  await setTimeout(100);
  box.expectTrueDryRun('build');
  await setTimeout(100);
  box.write({ 'pkg/new.js': '' }).run('build');
  expect(statSync(box.path('build/.pkgsetup-stamps')).size).toBeGreaterThan(500 * 32);
  expect(box.json('build').actions).toEqual([]);

  for (const path of ['pkg/a/m0.js', 'build/lib/pkg/a/m1.js']) {
    const { atime, mtime } = statSync(box.path(path));
    box.write({ [path]: '// edit' });
    utimesSync(box.path(path), atime, mtime);
  }
  box.expectTrueDryRun('build');
  expect([box.read('build/lib/pkg/a/m0.js'), box.read('build/lib/pkg/a/m1.js')]).toEqual([
    '// edit',
    '// 1002',
  ]);

  // Renaming a folder leaves the times of its files as they were.
  for (const [from, to] of ['ac', 'ba', 'cb']) renameSync(box.path('pkg', from), box.path('pkg', to));
  box.run('build');
  expect(box.read('build/lib/pkg/a/m2.js')).toBe('// 1005');
  box.write({ 'build/.pkgsetup-stamps': 'damaged' }).run('build clean --all');
  expect(box.exists('build')).toBe(false);
});

testWith(['python', 'unzip'], 'what setup.py writes while the packages are being listed is packed', () => {
  const box = sandbox({
    'pkg/__init__.py': '',
    'pkg/old.py': 'short',
    'setup.py': `import time
from setuptools import setup
time.sleep(0.3)
for name in "old", "new":
    with open("pkg/%s.py" % name, "w") as file:
        file.write("# generated")
setup(name="demo", version="1.0", packages=["pkg"])`,
  });
  const [{ path }] = box.json('bdist_wheel').artifacts;
  expect(box.tool(['unzip', '-p', path, 'pkg/old.py', 'pkg/new.py'])).toBe('# generated# generated');
});
