import { linkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectArchive, writeTree } from '../support/archive-names.js';
import { tar } from '../support/archives.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

for (const format of ['gnu', 'pax']) {
  testWith('tar', `reads a long path with a slash at its 100th byte: ${format}`, async () => {
    const box = sandbox();
    const tree = writeTree(
      box,
      [90, 91, 92].flatMap((size) => ['a', 'b'].map((name) => `package/${'x'.repeat(size)}/${name}`)),
    );
    box.tool(['tar', `--format=${format}`, '-cf', 'out', 'package']);
    await expectArchive(box, 'out', tree);
  });
}

testWith('tar', 'a hard link finds its file however the path is spelled', async () => {
  const box = sandbox({ 'p/a': 'one' });
  linkSync(box.path('p/a'), box.path('p/b'));
  box.tool(['tar', '-cf', 'out', 'p/./a', 'p/b']);
  await expectArchive(box, 'out', { 'p/a': '644 one', 'p/b': '644 one' });
});

test('an npm tarball that holds a file under two spellings is installed', () => {
  const names = ['package/./a.js', 'package/a.js'];
  const manifest = { name: 'package/package.json', data: '{"name":"demo","version":"1.0.0"}' };
  const box = sandbox({ 'demo.tar': tar([manifest, ...names.map((name) => ({ name, data: 'same' }))]) });
  box.run('install demo.tar --prefix out');
  expect(box.read('out/lib/node_modules/demo/a.js')).toBe('same');
});

const FILES = { 'p/a': 'one', 'p/é/b': 'two' };
const TREE = { 'p/a': '644 one', 'p/é/b': '644 two' };
const python = (code) => `${PYTHON} -c "import zipfile, tarfile; ${code}"`;

for (const [judge, name, script] of [
  ['tar', 'a path named twice', 'tar -cf out p p/a'],
  ['tar', 'a file appended again', 'tar -cf out p && tar -rf out ./p/a'],
  ['tar', 'the folders of v7', 'tar -cf out --format=v7 p'],
  ['tar', 'a large blocking factor', 'tar -b 16384 -czf out p'],
  ['tar', 'a large owner and an early time', 'tar -cf out --owner=a:3000000000 --mtime=1960-01-01 p'],
  ['tar', 'a volume label', 'tar -cf out --label=demo p'],
  ['tar', 'a volume label in pax', 'tar -cf out --format=pax --label=demo p'],
  ['tar', 'the folders of an incremental archive', 'tar -cf out --incremental p'],
  ['tar', 'a top folder of ./', 'tar -cf out --exclude=./out .'],
  ['tar', 'gzip padded with zeros', 'tar -czf - p | dd of=out bs=10240 conv=sync iflag=fullblock'],
  ['tar', 'gzip in two parts', 'tar -cf t p && (head -c 700 t | gzip; tail -c +701 t | gzip) > out'],
  [
    'python',
    'a single end block',
    python("t = tarfile.open('out', 'w'); t.add('p'); t.fileobj.write(bytes(512))"),
  ],
  ['python', 'a tar that tarfile streams', python("t = tarfile.open('out', 'w|gz'); t.add('p'); t.close()")],
  [
    'python',
    'zip64 fields that no size needs',
    python(
      "z = zipfile.ZipFile('out', 'w', 8); [(f := z.open(n, 'w', force_zip64=True), f.write(open(n, 'rb').read()), f.close()) for n in ('p/a', 'p/é/b')]; z.close()",
    ),
  ],
  ['zip', 'a zip written to a pipe', 'zip -qr - p | cat > out'],
  ['zip', 'a zip with DOS attributes', 'zip -qrX o p && mv o.zip out'],
  [
    'python',
    'an end signature in the comment',
    python(
      "z = zipfile.ZipFile('out', 'w'); z.write('p/a'); z.write('p/é/b'); z.comment = b'PK' + bytes([5, 6]); z.close()",
    ),
  ],
  [
    'python',
    'a zip entry written twice',
    python("z = zipfile.ZipFile('out', 'w'); [z.write(n) for n in ('p/a', 'p/é/b', 'p/a')]; z.close()"),
  ],
]) {
  testWith(judge, `reads ${name}`, async () => {
    const box = sandbox(FILES);
    box.tool(['sh', '-c', script]);
    await expectArchive(box, 'out', TREE);
  });
}
