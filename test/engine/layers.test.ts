import { join } from 'node:path';
import { expect, test } from 'vitest';
import { REPOSITORY, sandbox } from '../support/sandbox.js';

function complaints(files) {
  const box = sandbox({ 'commands/a.ts': '', 'src/a.ts': '', ...files });
  return box.spawn([process.execPath, join(REPOSITORY, 'scripts/check-layers.mjs'), box.root]).stderr;
}

test.each([
  [{ 'src/files/a.ts': "import { a } from '../host/a.js';" }, 'whose room does not come before'],
  [{ 'src/python/a.ts': "import { a } from '../node/a.js';" }, 'whose room does not come before'],
  [{ 'src/steps/a.ts': '' }, 'not a known room'],
  [
    { 'src/files/a.ts': "import type { B } from './b.js';", 'src/files/b.ts': "await import('./a.js');" },
    'import cycle',
  ],
  [{ 'src/files/a.ts': "import { rmSync } from 'node:fs';" }, 'only src/host/'],
  [{ 'src/build/a.ts': "await runtimes.get('python');" }, 'one runtime by name'],
  [{ 'src/formats/deb/a.ts': "import { a } from '../../node/a.js';" }, 'is shared code'],
  [{ 'src/formats/linux/a.ts': "if (format === 'deb') a();" }, 'which Linux format'],
  [{ 'src/formats/wheel/a.ts': 'if (project.setuptools) a();' }, 'only a backend'],
  [{ 'src/node/a.ts': 'parse(entry.content.bytes().toString());' }, 'decodes a file itself'],
  [{ 'src/node/a.ts': "parse(readFileSync(path, 'utf8'));" }, 'past the decoder'],
  [{ 'src/python/a.ts': "import { parse } from 'smol-toml';" }, 'without integersAsBigInt'],
])('the layer check rejects %j', (files, complaint) => {
  expect(complaints(files)).toContain(complaint);
});

test("the layer check lets a format's share know its runtime", () => {
  expect(complaints({ 'src/formats/deb/python.ts': "await runtimes.get('python');" })).toBe('');
});
