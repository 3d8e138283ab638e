import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FORMATS, make, nodeProject, pythonProject } from '../formats/linux.js';
import { testWith } from '../support/judges.js';
import { config, sandbox } from '../support/sandbox.js';
import OLD_INSTALLS from './installs-version-1.json';

const SPOOL = 'share/demo/spool';
const DATA = { dataFiles: { '/var/log/demo': [], [SPOOL]: [], 'share/demo': [], bin: [] } };
const RUNTIMES = [
  { runtime: 'node', judges: [], project: nodeProject },
  { runtime: 'python', judges: ['python'], project: pythonProject },
];

const isFolder = (...parts) => statSync(join(...parts), { throwIfNoEntry: false })?.isDirectory() ?? false;
const withData = (box, dataFiles, more = {}) =>
  box.write({
    'setup.config.json': config({ ...JSON.parse(box.read('setup.config.json')), dataFiles, ...more }),
  });

describe.each(RUNTIMES)('$runtime', ({ judges, project }) => {
  testWith(
    judges,
    'an install makes empty data folders, and an uninstall removes those that still are',
    () => {
      const box = project(DATA);
      const root = box.path('../root');
      const place = ['--root', root, '--prefix', '/opt/app'];
      const { actions } = box.expectTrueDryRun(['install', ...place]);
      expect(actions).toContainEqual({ action: 'write', path: `${root}/var/log/demo`, type: 'folder' });
      expect([isFolder(root, 'var/log/demo'), isFolder(root, 'opt/app', SPOOL)]).toEqual([true, true]);
      box.write({ '../root/var/log/demo/today': 'kept' }).run(['install', '--force', ...place]);
      box.expectTrueDryRun(['uninstall', 'demo', ...place]);
      expect(readdirSync(`${root}/opt/app`)).toEqual([]);
      expect(box.files(root)).toEqual(['var/log/demo/today']);
    },
  );
});

test('an upgrade turns files into empty folders and back, and spares what is not its own', () => {
  const box = nodeProject(
    { dataFiles: { 'share/a': ['x'], share: ['b'], 'share/gone': [] } },
    { x: '', b: '' },
  );
  const install = ['install', '--home', box.home];
  const share = join(box.home, 'share');
  box.run(install);
  withData(box, { 'share/a': [], 'share/b': [] }).expectTrueDryRun(install);
  expect([readdirSync(share), box.files(share)]).toEqual([['a', 'b'], []]);
  withData(box, { share: ['b'], 'share/theirs': [] }).write({ [join(share, 'theirs')]: '' });
  expect(box.fails(install)).toContain('share/theirs (no record owns it)');
  withData(box, { share: ['b'] }).run(install);
  expect(readdirSync(share)).toEqual(box.files(share));
});

test('a folder stays while another package needs it, and develop makes it too', () => {
  const box = nodeProject({ dataFiles: { [SPOOL]: [] } });
  box.run(['develop', '--home', box.home]);
  withData(box, { [SPOOL]: ['cli.js'] }, { name: 'other', bin: {} }).run(['install', '--home', box.home]);
  box.run(['uninstall', 'other', '--home', box.home]);
  expect(readdirSync(join(box.home, SPOOL))).toEqual([]);
  box.run(['uninstall', 'demo', '--home', box.home]);
  expect(readdirSync(box.home)).toEqual([]);
});

testWith('python', 'the records of version 1, which know no folders, still uninstall whole', () => {
  const box = sandbox(OLD_INSTALLS);
  box.run('uninstall old-node old-python --home base');
  expect(box.files('.')).toEqual([]);
});

test('a name that is both a data file and a folder is refused', () => {
  const box = nodeProject({ dataFiles: { share: ['x'], 'share/x': [] } }, { x: '' });
  expect(box.fails(['install', '--home', box.home])).toContain("'share/x' would be both a file and a folder");
});

describe.each(FORMATS)('$format', ({ command, judges, root: rootOf }) => {
  testWith(judges, 'the package owns its empty folders', () => {
    const box = nodeProject({ dataFiles: { ...DATA.dataFiles, 'etc/demo.d': [], 'share/doc': [] } });
    const root = rootOf(box);
    root.install(make(box, command));
    const folders = ['/var/log/demo', `/usr/${SPOOL}`, '/etc/demo.d'];
    expect(folders.filter((folder) => isFolder(root.path(folder)))).toEqual(folders);
    root.expectIntact('demo');
    root.remove('demo');
    expect(folders.filter((folder) => isFolder(root.path(folder)))).toEqual([]);
  });
});

testWith(
  ['python', 'tar', 'unzip'],
  'dumb archives hold them, also from the sdist; a wheel and an egg warn',
  () => {
    const box = pythonProject(DATA);
    const { artifacts, warnings } = box.json('sdist bdist_wheel bdist_egg');
    expect(warnings.filter((text) => /empty folder.*\/var\/log\/demo/.test(text))).toHaveLength(2);
    for (const { path } of artifacts.slice(1))
      expect(box.tool(['unzip', '-Z1', path])).not.toMatch(/spool|log/);
    mkdirSync(box.path('../again'));
    box.tool(['tar', '-xf', artifacts[0].path, '--strip-components=1', '-C', '../again']);
    const [tar, zip] = box.json('bdist_dumb --formats=gztar,zip', { cwd: '../again' }).artifacts;
    for (const listing of [box.tool(['tar', '-tf', tar.path]), box.tool(['unzip', '-Z1', zip.path])]) {
      const names = listing.split('\n');
      expect(names).toContain('var/log/demo/');
      expect(names).toEqual([...new Set(names)]);
    }
  },
);

testWith('tar', 'an npm package leaves them out, with a warning', () => {
  const box = nodeProject(DATA);
  const { artifacts, warnings } = box.json('bdist_npm');
  expect(warnings.join()).toContain("an npm package can't install an empty folder");
  expect(box.tool(['tar', '-tf', artifacts[0].path])).not.toMatch(/spool|log/);
});
