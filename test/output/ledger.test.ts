import { cpSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import { checkModel } from './model.js';
import { keptTexts, project, run, SRC_LAYOUT, shipped } from './support.js';

const OLD_LEDGER = readFileSync(new URL('ledger-version-1.json', import.meta.url), 'utf8');
const COPIES = ['demo/__init__.py', 'demo/b.py'];

test("no user's file is lost or hidden in a random history", () => checkModel(1, 20));

test.each([
  ['are edited', (box) => box.write({ 'demo/__init__.py': 'A = 2\n', 'demo/b.py': 'B = 2\n' })],
  ['lose their originals', (box) => box.remove('src')],
  [
    'are named by the description',
    (box) => box.write({ 'setup.config.json': config({ packages: ['demo'] }) }),
  ],
])('copies among the sources ship and stay once they %s', async (_, change) => {
  const box = project();
  await run(box, 'build --build-lib .');
  expect(await shipped(box)).not.toContain('demo/b.py');
  change(box);
  if (!box.exists('src')) box.write({ 'setup.config.json': config() });
  expect(await shipped(box)).toEqual(expect.arrayContaining(COPIES));
  await run(box, 'clean --all');
  expect(COPIES.filter((path) => box.exists(path))).toEqual(COPIES);
});

test('content decides: a copied project still cleans, and an edit that hides its time is kept', async () => {
  const first = project();
  await run(first, 'build');
  const box = sandbox();
  cpSync(first.root, box.root, { recursive: true });
  const { atime, mtime } = statSync(box.path('build/lib/demo/b.py'));
  box.write({ 'build/lib/demo/b.py': 'B = 2\n' });
  utimesSync(box.path('build/lib/demo/b.py'), atime, mtime);
  expect((await run(box, 'clean --all')).warnings.join()).toContain('build/lib/demo/b.py: kept');
  expect(box.files('build')).toEqual(['lib/demo/b.py']);
});

testWith('python', 'an old ledger opens, and what it cannot prove is kept', async () => {
  const built = { 'demo/__init__.py': 'A = 1\n', 'demo/b.py': 'B = 1\n' };
  const box = project({ 'build/.pkgsetup-build.json': OLD_LEDGER, ...built });
  box.write({ 'build/lib/demo/__init__.py': 'A = 1\n', 'build/lib/demo/b.py': 'B = 0\n' });
  expect((await shipped(box)).filter((path) => /^(build|demo)/.test(path))).toEqual(COPIES);
  await run(box, '-n install --skip-build --home ../h');
  await run(box, 'clean --all');
  expect([box.files('build/lib'), box.files('demo')]).toEqual([['demo/b.py'], ['__init__.py', 'b.py']]);
  await expect(run(box, '-n install --skip-build --home ../h')).rejects.toThrow('did not finish');
  await run(box, 'build clean --all');
  expect([box.exists('build'), keptTexts(box)]).toEqual([false, ['B = 0\n']]);
});

test("what a hook does to the build's files is ours", async () => {
  const box = project({
    'setup.config.mjs': `import { appendFileSync } from 'node:fs';
export default { ...${config(SRC_LAYOUT)}, hooks: { build: { after: ({ root }) => appendFileSync(root + '/build/lib/demo/b.py', '#') } } };`,
  });
  box.remove('setup.config.json');
  for (const args of ['build', 'build', 'clean --all']) await run(box, args);
  expect([box.exists('build'), keptTexts(box)]).toEqual([false, []]);
});

test.each(["throw new Error('no')", "process.kill(process.pid, 'SIGKILL')"])(
  'after a build that ends in %s, --skip-build is refused until a whole build',
  async (ending) => {
    const box = project({
      'setup.config.mjs': `export default { ...${config(SRC_LAYOUT)}, hooks: { build_py: { after() { if (process.env.FAIL) ${ending}; } } } };`,
    });
    box.remove('setup.config.json');
    await run(box, 'build');
    expect(box.attempt('build', { env: { FAIL: '1' } }).status).not.toBe(0);
    for (const args of ['build_py', 'build --build-lib other', 'clean']) await run(box, args);
    await expect(run(box, 'bdist_wheel --skip-build')).rejects.toThrow(
      "the last 'build' in build did not finish",
    );
    await run(box, 'build bdist_wheel --skip-build');
  },
);
