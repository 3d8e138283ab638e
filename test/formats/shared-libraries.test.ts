import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { FileSet } from '../../src/files/file-set.js';
import { withLibraries } from '../../src/formats/bundle/shared-libraries.js';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

function unpack(box, files) {
  for (const { path, content, mode } of files) {
    mkdirSync(dirname(box.path(path)), { recursive: true });
    writeFileSync(box.path(path), content.bytes(), { mode });
  }
}

testWith(['gcc', 'readelf'], 'programs find their bundled libraries wherever the bundle lies', () => {
  const box = sandbox({
    'inner.c': 'int inner(void) { return 40; }',
    'outer.c': 'int inner(void); int outer(void) { return inner() + 2; }',
    'main.c': 'int outer(void); char room[1 << 18]; int main(void) { return outer() + room[5]; }',
  });
  const gcc = (line) => box.tool(['gcc', '-L.', `-Wl,-rpath,${box.root}`, ...line.split(' ')]);
  gcc('-shared -fPIC inner.c -o libinner.so');
  gcc('-shared -fPIC outer.c -linner -o libouter.so');
  gcc('-shared -fPIC outer.c -linner -o libgone.so');
  const programs = { movable: '-louter', fixed: '-louter -no-pie', packed: '-louter', broken: '-lgone' };
  const files = new FileSet();
  for (const [name, flags] of Object.entries(programs)) {
    gcc(`main.c ${flags} -o ${name}`);
    if (name === 'packed') appendFileSync(box.path(name), 'an archive');
    files.addFile(`bin/${name}`, box.path(name));
  }
  box.remove('libgone.so');

  const warnings = [];
  const report = { warn: (text) => warnings.push(text) };
  const result = withLibraries(files, { runtime: files.get('bin/movable'), env: {}, report });
  expect(result.bundled).toEqual(['libouter.so', 'libinner.so']);
  expect(result.systemLibraries).toEqual({ start: ['libc.so.6'], modules: ['libgone.so', 'libouter.so'] });
  expect(warnings).toEqual([
    expect.stringContaining('libgone.so (for bin/broken), libouter.so (for bin/packed)'),
  ]);
  expect(result.files.get('bin/packed')).toBe(files.get('bin/packed'));

  unpack(box, result.files.under("it's $here"));
  for (const name of ['libinner.so', 'libouter.so']) box.remove(name);
  for (const name of ['movable', 'fixed']) {
    const program = box.path("it's $here/bin", name);
    expect(box.spawn([program]).status).toBe(42);
    const { stdout, stderr } = box.spawn(['readelf', '--all', program]);
    expect([stderr, stdout.match(/Library r\w*path: .*/g)]).toEqual([
      '',
      ['Library rpath: [$ORIGIN/../.libs]'],
    ]);
  }
});

testWith('gcc', "each program keeps its own library of a name, and that library's own", () => {
  const box = sandbox();
  const files = new FileSet();
  for (const number of [1, 2]) {
    const cwd = `source/${number}`;
    box.write({
      [`${cwd}/inner.c`]: `int inner(void) { return ${number}; }`,
      [`${cwd}/outer.c`]: 'int inner(void); int outer(void) { return inner(); }',
      [`${cwd}/main.c`]: 'int outer(void); int main(void) { return outer(); }',
    });
    const gcc = (line) => box.tool(['gcc', '-L.', ...line.split(' ')], { cwd });
    gcc('-shared -fPIC inner.c -o libinner.so');
    gcc('-shared -fPIC outer.c -linner -o libouter.so');
    gcc('main.c -louter -Wl,--disable-new-dtags,-rpath,$ORIGIN,-rpath-link,. -o main');
    files.addFile(`bin/${number}`, box.path(cwd, 'main'));
  }
  const report = { warn: expect.unreachable };
  unpack(box, withLibraries(files, { runtime: files.get('bin/1'), env: {}, report }).files);
  box.remove('source');
  expect(['1', '2'].map((name) => box.spawn([box.path('bin', name)]).status)).toEqual([1, 2]);
});
