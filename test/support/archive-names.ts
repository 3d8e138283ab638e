import { chmodSync, linkSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { readArchive } from '../../src/archive/read.js';
import { hostFor } from './archives.js';

const ALPHABETS = ['abcxyz019', 'aé ж=日😀-', '日本語'].map((letters) => [...letters]);
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** In bytes: around tar's name field (100), its prefix (130 for star, 155), both (256), a block, and pax's digits. */
export const LENGTHS = [
  ...range(86, 104),
  ...range(128, 134),
  ...range(152, 159),
  ...range(252, 259),
  ...range(499, 515),
  ...range(986, 994),
];

/** Paths under `package/` of each length, with a slash at each place near the end of a header field. */
export function boundaryPaths(seed, lengths = LENGTHS) {
  const numbers = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 5003 });
  let drawn = 0;
  const pick = (items) => items[numbers[drawn++ % numbers.length] % items.length];
  const word = (letters, size) => {
    let text = '';
    while (Buffer.byteLength(text) <= size - 5) text += pick(letters);
    return text + 'z'.repeat(size - Buffer.byteLength(text));
  };
  const shapes = [
    ...lengths.map((length) => [length, Math.min(pick([20, 60, length - 100, length - 101]), 200)]),
    ...[...range(97, 102), ...range(129, 132), ...range(154, 157)].flatMap((slash) =>
      [2, 99, 100, 101].map((rest) => [slash + rest, slash - 1]),
    ),
  ];
  return shapes.flatMap(([length, slash], row) =>
    ALPHABETS.map((letters, column) => {
      let path = `package/${row}-${column}`;
      for (const end of [slash, ...range(1, 5).map((step) => Math.max(slash, 0) + step * 200)]) {
        const size = end - Buffer.byteLength(path);
        if (size > 0 && end < length - 1) path += `${word(letters, size)}/`;
      }
      return path + word(letters, length - Buffer.byteLength(path));
    }),
  );
}

/** Writes each path with its own name as the content, and gives what an archive of them must hold. */
export function writeTree(box, paths, { links = false } = {}) {
  const tree = {};
  for (const [at, path] of paths.entries()) {
    const text = at % 7 === 0 ? '' : path;
    box.write({ [path]: text });
    if (at % 5 === 0) chmodSync(box.path(path), 0o755);
    tree[path] = `${at % 5 === 0 ? 755 : 644} ${text}`;
    if (!links || at % 2 === 1) continue;
    symlinkSync(`../${path}`, box.path(`package/soft${at}`));
    linkSync(box.path(path), box.path(`package/hard${at}`));
    Object.assign(tree, { [`package/soft${at}`]: `-> ../${path}`, [`package/hard${at}`]: tree[path] });
  }
  return tree;
}

export async function expectArchive(box, archive, tree) {
  const read = [...(await readArchive(hostFor(box), archive))].map(({ path, link, mode, content }) => [
    path,
    link ? `-> ${link}` : `${mode.toString(8)} ${content.bytes()}`,
  ]);
  expect(Object.fromEntries(read)).toEqual(tree);
}
