// The states that a project's checkout is in from day to day. Each makes one in `folder`, and gives the project's path.
import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

const IDENTITY = [
  'user.name=Tester',
  'user.email=tester@example.org',
  'protocol.file.allow=always',
  'gc.auto=0',
];

function git(folder, ...args) {
  const options = { cwd: folder, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 };
  return execFileSync('git', [...IDENTITY.flatMap((setting) => ['-c', setting]), ...args], options);
}

function write(folder, path) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  appendFileSync(join(folder, path), '\n# added\n');
}

export function copy(source, target, filter = undefined) {
  cpSync(source, target, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true, filter });
  return target;
}

/** A new repository in `top` with the project's files at `place`, all tracked, at a tag. */
function tagged(source, top, place = '.') {
  const project = copy(source, join(top, place), (path) => basename(path) !== '.git');
  git(top, 'init', '--quiet', '--initial-branch=main');
  git(top, 'add', '--all', '--force');
  git(top, 'commit', '--quiet', '--message=Release');
  git(top, 'tag', '--annotate', '--message=Release', 'v99.1.0');
  return project;
}

/** The folder of the first package that is not one of tests. */
function packageIn(project) {
  const found = git(project, 'ls-files', '*/__init__.py').split('\n');
  return dirname(
    found.find((path) => !/(^|\/)(\.|tests?\b|docs?\/|examples?\/|bench|scripts\/)/.test(path)) ?? '.',
  );
}

export const STATES = {
  'as it is': (source, folder) => copy(source, folder),
  'clean tag': (source, folder) => tagged(source, folder),
  'commits after a tag'(source, folder) {
    write(tagged(source, folder), 'NEWS.added');
    git(folder, 'add', '--force', 'NEWS.added');
    git(folder, 'commit', '--quiet', '--message=More');
    return folder;
  },
  'uncommitted edits'(source, folder) {
    write(tagged(source, folder), 'pyproject.toml');
    return folder;
  },
  'untracked and ignored files'(source, folder) {
    const code = packageIn(tagged(source, folder));
    appendFileSync(join(folder, '.gitignore'), '\nprivate_*\n');
    git(folder, 'add', '--force', '.gitignore');
    git(folder, 'commit', '--quiet', '--message=Ignore');
    for (const name of [
      'scratch.py',
      'notes.txt',
      'private_settings.py',
      'private_data/a.json',
      '__pycache__/a.pyc',
    ])
      for (const place of ['.', code]) write(folder, join(place, name));
    write(folder, '.venv/pyvenv.cfg');
    return folder;
  },
  'in a subfolder'(source, folder) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, '.gitignore'), 'private_*\n');
    const project = tagged(source, folder, 'libs/one');
    write(project, join(packageIn(project), 'private_settings.py'));
    return project;
  },
  'as a submodule'(source, folder) {
    const origin = tagged(source, `${folder}-origin`);
    mkdirSync(folder);
    git(folder, 'init', '--quiet');
    git(folder, 'submodule', '--quiet', 'add', origin, 'vendor/one');
    return join(folder, 'vendor/one');
  },
  'unpacked sdist'(source, folder, makeSdist) {
    const sdist = makeSdist(copy(source, `${folder}-origin`));
    mkdirSync(folder);
    execFileSync('tar', ['-xf', sdist, '-C', folder]);
    return join(folder, readdirSync(folder)[0]);
  },
};
