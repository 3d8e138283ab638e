import { join } from 'node:path';
import { expect } from 'vitest';
import { readArchive } from '../../src/archive/read.js';
import { boundaryPaths, expectArchive, writeTree } from '../support/archive-names.js';
import { hostFor } from '../support/archives.js';
import { PYTHON, testWith } from '../support/judges.js';
import { REPOSITORY, sandbox } from '../support/sandbox.js';

const size = Buffer.byteLength;
const PATHS = boundaryPaths(12);
const ODD = ['package/line\nend', `package/${'x'.repeat(120)}\n9 a=b\n`, 'package/a\u2028b', 'package/ a '];
/** A prefix of 155 bytes and a name of 100, for the file and for its folder. */
const fitsUstar = (path) => {
  const [folder, name] = [path.slice(0, path.lastIndexOf('/')), path.slice(path.lastIndexOf('/') + 1)];
  return size(folder) <= 155 && size(name) <= 100;
};
const tarfile = (format) => [
  PYTHON,
  '-c',
  `import tarfile
with tarfile.open('out', 'w:gz', format=tarfile.${format}, pax_headers={'comment': 'é'}) as out:
    for name in open('list', newline='').read().split('\\0'): out.add(name)`,
];
const gnuTar = (...flags) => ['tar', ...flags, '-cf', 'out', '--null', '-T', 'list'];

function packTest(judge, name, command, { fits, links = false } = {}) {
  testWith(judge, `reads what ${name} writes`, async () => {
    const box = sandbox();
    const paths = [...PATHS, ...ODD].filter(fits ?? Boolean);
    expect(paths.length).toBeGreaterThan(30);
    const tree = writeTree(box, paths, { links });
    box.write({ list: fits ? paths.join('\0') : 'package' }).tool(command);
    await expectArchive(box, box.exists('out') ? 'out' : 'out.zip', tree);
  });
}

for (const format of ['gnu', 'oldgnu', 'pax'])
  packTest('tar', `tar --format=${format}`, gnuTar(`--format=${format}`), { links: true });
packTest('tar', 'tar --format=ustar', gnuTar('--format=ustar'), { fits: fitsUstar });
packTest('tar', 'tar --format=v7', gnuTar('--format=v7'), { fits: (path) => size(path) < 100 });
packTest('python', 'tarfile as GNU', tarfile('GNU_FORMAT'), { links: true });
packTest('python', 'tarfile as pax', tarfile('PAX_FORMAT'), { links: true });
packTest('python', 'tarfile as ustar', tarfile('USTAR_FORMAT'), { fits: fitsUstar });
packTest('python', 'zipfile', [PYTHON, '-m', 'zipfile', '-c', 'out', 'package']);
packTest('zip', 'zip', ['zip', '-qry', 'out', 'package'], { links: true });
packTest('zip', 'zip as zip64, stored', ['zip', '-qr0', '-fz', 'out', 'package']);

for (const [name, program] of [
  ['npm', ['npm']],
  ['pnpm', [process.execPath, join(REPOSITORY, 'node_modules/pnpm/bin/pnpm.cjs')]],
]) {
  testWith('npm', `reads what ${name} pack writes`, async () => {
    const manifest = JSON.stringify({ name: 'demo', version: '1.0.0' }, null, 2);
    const box = sandbox({ 'package/package.json': manifest });
    const tree = writeTree(box, PATHS);
    box.tool([...program, 'pack', '--pack-destination', '..'], { cwd: 'package' });
    // pnpm gives every file but a command the same mode.
    if (name === 'pnpm') for (const path of PATHS) tree[path] = tree[path].replace(/^755/, '644');
    await expectArchive(box, 'demo-1.0.0.tgz', { ...tree, 'package/package.json': `644 ${manifest}` });
  });
}

testWith('python', 'reads a long name whose letters are cut by the end of a chunk', async () => {
  const box = sandbox();
  const paths = Array.from({ length: 2000 }, (_, at) => `p${at}${`/${'日本語'.repeat(17)}`.repeat(4)}`);
  const script = `import tarfile
with tarfile.open('out', 'w') as out:
    for name in open('list', encoding='utf-8').read().split(): out.addfile(tarfile.TarInfo(name))`;
  box.write({ list: ['first', ...paths].join(' ') }).tool([PYTHON, '-c', script]);
  await expectArchive(box, 'out', Object.fromEntries(['first', ...paths].map((path) => [path, '644 '])));
});

for (const count of [65535, 65536]) {
  testWith('python', `reads a zip of ${count} entries, around the start of zip64`, async () => {
    const box = sandbox();
    const script = `import zipfile
with zipfile.ZipFile('out', 'w') as out:
    for at in range(${count}): out.writestr(zipfile.ZipInfo(str(at)), '')`;
    box.tool([PYTHON, '-c', script]);
    expect((await readArchive(hostFor(box), 'out')).paths()).toHaveLength(count);
  });
}

for (const compression of ['gz', 'xz']) {
  testWith(
    ['python', 'xz'],
    `a tar.${compression} of many entries is counted before the rest is read`,
    async () => {
      const box = sandbox();
      // The reader would refuse the unsafe name, which comes before the limit is crossed.
      const script = `import io, tarfile
with tarfile.open('out', 'w:${compression}', **({'preset': 0} if '${compression}' == 'xz' else {})) as out:
    for at in range(15100):
        entry = tarfile.TarInfo('../x' if at == 15050 else f'é{at}' if at % 50 == 0 else str(at))
        entry.size = 700 * (at % 9 == 0)
        out.addfile(entry, io.BytesIO(bytes(entry.size)))`;
      box.tool([PYTHON, '-c', script]);
      const read = (limit) => readArchive(hostFor(box, { PKGSETUP_MAX_ENTRIES: limit }), 'out');
      await expect(read('15099')).rejects.toThrow('more entries than the limit of 15099');
      await expect(read('15100')).rejects.toThrow("'../x' has '..'");
    },
  );
}
