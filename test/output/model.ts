import { expect } from 'vitest';
import { config } from '../support/sandbox.js';
import { keptTexts, project, run, SRC_LAYOUT, shipped } from './support.js';

const COMMANDS = [
  ...['build', 'build', 'build --force', 'build_py', 'build --build-lib .', 'build --build-lib out'],
  ...['clean', 'clean --all', 'clean --all', 'sdist', 'sdist --formats=zip', 'sdist --dist-dir .'],
  ...['rotate -m .gz,.zip -k 0', 'rotate -m .gz,.zip -k 1 -d .'],
];
const MODULES = ['__init__.py', 'b.py', 'c.py'];
const PLACES = [
  ...['build/lib/demo', 'demo', 'out/demo'].flatMap((folder) => MODULES.map((name) => `${folder}/${name}`)),
  ...['demo-1.0.tar.gz', 'demo_2-1.0.tar.gz', 'data-1.2.zip', 'demo-1.1.tar.gz.asc'].flatMap((name) => [
    name,
    `dist/${name}`,
  ]),
  'notes.pkgsetup-tmp',
];

/** Takes random steps, as a user and as pkgsetup. No file of the user's may be lost or hidden, and none of ours ship. */
export async function checkModel(seed, length) {
  let state = seed * 7919;
  const pick = (choices) => {
    state = (state * 48271) % 0x7fffffff;
    return choices[state % choices.length];
  };
  const box = project();
  const users = new Map(box.files('.').map((path) => [path, box.read(path)]));
  const steps = [];
  const write = (path, text = `# ${steps.length}\n`) => {
    steps.push(`write ${path}`);
    box.write({ [path]: text });
    users.set(path, text);
  };
  const command = async () => {
    steps.push(pick(COMMANDS));
    await run(box, steps.at(-1)).catch((error) => expect(error.code, error.message).toBe('foreign-file'));
  };
  const removeModule = () => {
    const path = `src/demo/${pick(MODULES.slice(1))}`;
    steps.push(`remove ${path}`);
    if (users.delete(path)) box.remove(path);
  };
  const moves = [
    ...Array(5).fill(command),
    () => write(`src/demo/${pick(MODULES)}`),
    () => write(pick(PLACES)),
    () => write(pick(box.files('.').filter((path) => /\.(py|gz|zip)$/.test(path)))),
    () => write('setup.config.json', config({ ...SRC_LAYOUT, version: pick(['1.0', '1.1']) })),
    removeModule,
  ];
  // Among the sources, a copy whose original is gone may be the user's only one.
  const mayShip = new Set();
  while (steps.length < length) {
    await pick(moves)();
    const story = `seed ${seed}: ${steps.join('; ')}`;
    for (const name of MODULES)
      if (!box.exists(`src/demo/${name}`) && box.exists(`demo/${name}`)) mayShip.add(`demo/${name}`);
    for (const [path, text] of users) {
      if (box.exists(path) && box.read(path) === text) continue;
      expect(path.startsWith('build/') && keptTexts(box).includes(text), `lost ${path}; ${story}`).toBe(true);
      users.delete(path);
    }
    for (const folder of ['dist', '.']) {
      const isHere = (path) =>
        !/\.(gz|zip|asc)$/.test(path) || path.startsWith('dist/') === (folder === 'dist');
      const files = (await shipped(box, `--formats=tar -d ${folder}`)).filter(isHere);
      const hidden = [...users.keys()].filter((path) => isHere(path) && !files.includes(path));
      expect(hidden, `hidden ${hidden}; ${story}`).toEqual([]);
      const ours = files.filter((path) => !users.has(path) && !mayShip.has(path));
      expect(ours, `shipped ${ours}; ${story}`).toEqual([]);
    }
  }
}
