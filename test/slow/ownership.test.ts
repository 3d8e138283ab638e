import { expect, test } from 'vitest';
import { checkModel } from '../output/model.js';
import { run, shipped } from '../output/support.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';

test.each([2, 3, 4, 5, 6, 7, 8, 9])("no user's file is lost or hidden in random history %i", (seed) =>
  checkModel(seed, 40),
);

const TOOLS = ['python', 'rpmbuild', 'makensis', 'xz', 'bzip2', 'compress'];
const SHARED = `sdist --formats=gztar,zip,tar,bztar,xztar,ztar bdist_dumb --formats=gztar,zip,xztar bdist_deb bdist_rpm bdist_wininst`;
const CONTACT = { authorEmail: 'demo@example.org', description: 'A demo', license: 'MIT' };

for (const [module, own] of [
  ['a.py', 'bdist_wheel bdist_egg'],
  ['a.js', 'bdist_npm'],
]) {
  testWith(TOOLS, `every format says whose it is: ${module}`, async () => {
    const box = sandbox({ [module]: '' });
    const runAs = (name, args) => {
      box.write({ 'setup.config.json': config({ name, version: '1.0.0', modules: ['a'], ...CONTACT }) });
      return run(box, args);
    };
    const rotate = 'rotate --match * --keep 0';
    await runAs('demo-2', `${SHARED} ${own}`);
    const others = box.files('dist');
    for (const _ of ['made', 'replaced']) await runAs('demo', `${SHARED} ${own}`);
    expect(box.files('dist')).toHaveLength(2 * others.length);
    const packed = await shipped(box.write({ 'MANIFEST.in': 'graft dist' }));
    expect(packed.filter((path) => /^dist.(?!demo.2.*exe$)/.test(path))).toEqual([]);
    await runAs('demo', rotate);
    expect(box.files('dist')).toEqual(others);
  });
}
