import { createRequire } from 'node:module';
import { config, sandbox } from '../support/sandbox.js';

const { runSetup } = createRequire(import.meta.url)('../../dist/index.js');

/** Runs a command line in this process, which spares starting the CLI. */
export function run(box, args) {
  return runSetup(box.root, args.split(' '), { env: box.env });
}

/** The project's files that an sdist of everything would hold. */
export async function shipped(box, more = '') {
  const { actions } = await run(box, `-n sdist --no-prune ${more}`.trim());
  return actions
    .flatMap(({ action, path }) => (action === 'pack' ? [path.replace(/^[^/]+\//, '')] : []))
    .filter((path) => box.exists(path));
}

/** The texts that builds have moved out of their way. */
export function keptTexts(box) {
  const folder = '../home/.local/state/pkgsetup/kept';
  return box.files(folder).map((path) => box.read(`${folder}/${path}`));
}

export const SRC_LAYOUT = { packages: ['demo'], packageDir: { '': 'src' } };

export function project(files = {}) {
  return sandbox({
    'setup.config.json': config(SRC_LAYOUT),
    'MANIFEST.in': 'graft .\n',
    'src/demo/__init__.py': 'A = 1\n',
    'src/demo/b.py': 'B = 1\n',
    ...files,
  });
}
