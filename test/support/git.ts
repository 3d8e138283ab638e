import { appendFileSync, cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** A fixed author and time, so that a commit has the same hash in every run. */
const IDENTITY = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'demo'],
    [`GIT_${role}_EMAIL`, 'demo@example.org'],
    [`GIT_${role}_DATE`, '2026-03-04T23:30:00-02:00'],
  ]),
);

/** Runs git in `cwd`, once for each line. A line is split at spaces. */
export function git(box, cwd, ...lines) {
  const command = ['git', '-c', 'protocol.file.allow=always', '-c', 'init.defaultBranch=main'];
  return lines.map((line) => box.tool([...command, ...line.split(' ')], { cwd, env: IDENTITY })).join('');
}

export const FIRST_COMMIT = ['init -q', 'add -A', 'commit -qm first'];
export const COMMIT = 'commit -qm next --allow-empty';

export const ARCHIVAL = {
  '.git_archival.txt':
    'node: $Format:%H$\nnode-date: $Format:%cI$\ndescribe-name: $Format:%(describe:tags=true,match=*[0-9]*)$\n',
  '.gitattributes': '.git_archival.txt export-subst\n',
};

const edit = (folder) => appendFileSync(join(folder, 'pyproject.toml'), '\n');

/**
 * The everyday states of a project. Each is given a folder with the project's files, and the tag of the release.
 * It returns the folder to build in, if that is another.
 */
export const STATES = {
  'a clean tag': (box, at, tag) => void git(box, at, ...FIRST_COMMIT, `tag ${tag}`),
  'commits after a tag': (box, at, tag) =>
    void git(box, at, ...FIRST_COMMIT, `tag -am release ${tag}`, COMMIT, COMMIT),
  'an edit on a tag': (box, at, tag) => {
    STATES['a clean tag'](box, at, tag);
    edit(at);
  },
  'an edit after commits': (box, at, tag) => {
    STATES['commits after a tag'](box, at, tag);
    edit(at);
  },
  'no tag': (box, at) => void git(box, at, ...FIRST_COMMIT, COMMIT),
  'no commit': (box, at) => void git(box, at, 'init -q', 'add -A'),
  'no repository': () => {},
  'a shallow clone': (box, at, tag) => {
    STATES['commits after a tag'](box, at, tag);
    git(box, at, `clone -q --depth=1 file://${at} ../shallow`);
    return join(at, '../shallow');
  },
  'a linked worktree': (box, at, tag) => {
    STATES['commits after a tag'](box, at, tag);
    git(box, at, 'worktree add -qb feature/x ../linked HEAD~1');
    return join(at, '../linked');
  },
  'a submodule': (box, at, tag) => {
    STATES['a clean tag'](box, at, tag);
    const outer = join(at, '../outer');
    mkdirSync(outer);
    git(box, outer, 'init -q', `submodule add -q ${at} inner`, 'commit -qm outer', 'tag v99.0');
    return join(outer, 'inner');
  },
  'a subfolder': (box, at, tag) => {
    const outer = join(at, '../outer');
    cpSync(at, join(outer, 'libs/one'), { recursive: true, verbatimSymlinks: true });
    git(box, outer, ...FIRST_COMMIT, `tag ${tag}`, COMMIT);
    return join(outer, 'libs/one');
  },
  'a git archive': (box, at, tag) => {
    box.write(Object.fromEntries(Object.entries(ARCHIVAL).map(([name, text]) => [join(at, name), text])));
    STATES['commits after a tag'](box, at, tag);
    git(box, at, 'archive --prefix=archive/ -o ../archive.tar HEAD');
    box.tool(['tar', '-xf', 'archive.tar'], { cwd: join(at, '..') });
    return join(at, '../archive');
  },
};

/** Writes `files` into a new folder of the sandbox, brings it into `state`, and gives the folder to build in. */
export function projectIn(box, state, files, tag = 'v1.2.3') {
  box.projects = (box.projects ?? 0) + 1;
  const at = box.path(`sources/${box.projects}/project`);
  box.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [join(at, name), text])));
  return (STATES[state] ?? state)(box, at, tag) ?? at;
}

/** One of the states, and then a change, which may give another folder. */
export const after = (state, change) => (box, at, tag) => {
  const root = STATES[state](box, at, tag) ?? at;
  return change(box, root) ?? root;
};

export function unpackedSdist(box, at) {
  box.run('sdist -d ../made', { cwd: at });
  const [made] = box.files(join(at, '../made'));
  box.tool(['tar', '-xf', made], { cwd: join(at, '../made') });
  return join(at, '../made', made.replace('.tar.gz', ''));
}
