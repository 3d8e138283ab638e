import { dirname, join, relative, resolve } from 'node:path';
import { findScript, SCRIPT_NAMES, type Script } from '../../config/script.js';
import { LANGUAGES } from '../../engine/runtimes.js';
import { statOf } from '../../files/listings.js';
import { isInside, toSlashes } from '../../files/paths.js';
import { readText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { RUNTIME_NAMES, type RuntimeName } from '../../project/project.js';
import { MemberPatterns, matchesNothing } from '../../repo/member-patterns.js';
import type { Workspaces } from '../../repo/workspaces.js';

export interface MemberFolder {
  folder: string;
  /** That of the package manager which lists it. Two managers may list one folder, which is then two members. */
  runtime?: RuntimeName;
}

/** The members that all the files of one root declare. */
export interface Layout {
  root: string;
  members: MemberFolder[];
  /** Patterns that match nothing, which the package managers pass over. */
  unmatched: PkgsetupError[];
}

export interface Search {
  workspaces: Workspaces;
  /** Runs the setup.config in `folder`. */
  scriptAt(folder: string): Promise<Script | undefined>;
}

function holdsProject(folder: string): boolean {
  const holds = (name: string): boolean => Boolean(statOf(join(folder, name))?.isFile());
  return (
    ['package.json', 'pyproject.toml', 'setup.py', ...SCRIPT_NAMES].some(holds) ||
    /^\[metadata\]/m.test(readText(join(folder, 'setup.cfg')) ?? '')
  );
}

async function managersLayout(root: string, { workspaces }: Search): Promise<Layout | undefined> {
  let layout: Layout | undefined;
  for (const runtime of RUNTIME_NAMES) {
    const declared = await (await LANGUAGES[runtime].workspaces()).declaredAt(root, workspaces);
    if (!declared) continue;
    layout ??= { root, members: [], unmatched: [] };
    for (const folder of new Set(declared.folders)) layout.members.push({ folder, runtime });
    layout.unmatched.push(...declared.unmatched);
  }
  return layout;
}

/** The project that a build file makes of `folder`, where the managers list only those of another runtime. */
function besideManaged(folder: string, managed: readonly MemberFolder[]): MemberFolder[] {
  const scope = { root: folder, env: {}, description: () => ({}) };
  return RUNTIME_NAMES.filter(
    (name) => managed.every(({ runtime }) => runtime !== name) && LANGUAGES[name].signs.buildFile?.(scope),
  ).map((runtime) => ({ folder, runtime }));
}

/** The members that the `workspaces` key of a setup.config names, with those of the managers' files. */
async function scriptLayout(root: string, start: string, search: Search): Promise<Layout | undefined> {
  const file = findScript(root);
  // The code of a folder further up runs only if it may be a workspace's.
  if (root !== start && !(file && readText(join(root, file))?.includes('workspaces'))) return undefined;
  const patterns = (await search.scriptAt(root))?.workspaces;
  if (!patterns) return undefined;
  const { paths, unmatched } = new MemberPatterns(root, patterns).expand(holdsProject);
  if (unmatched[0]) throw matchesNothing(unmatched[0]);
  const layout = (await managersLayout(root, search)) ?? { root, members: [], unmatched: [] };
  const folders = paths.map((path) => resolve(root, path));
  const plain: string[] = [];
  for (const folder of folders) {
    // The root of a manager's workspace stands for its members. A broken manifest fails as a member.
    const inner =
      folder === root
        ? undefined
        : await managersLayout(folder, search).catch((error: unknown) => {
            if (error instanceof PkgsetupError && error.file?.endsWith('.yaml')) throw error;
          });
    if (!inner?.members.length) plain.push(folder);
    else layout.members.push(...besideManaged(folder, inner.members));
    layout.members.push(...(inner?.members ?? []));
    layout.unmatched.push(...(inner?.unmatched ?? []));
  }
  const managed = new Map(layout.members.map((member) => [`${member.runtime} ${member.folder}`, member]));
  const taken = new Map<string, MemberFolder[]>();
  for (const member of managed.values())
    taken.set(member.folder, [...(taken.get(member.folder) ?? []), member]);
  const pathOf = (folder: string): string => toSlashes(relative(root, folder));
  const exclusions = new MemberPatterns(
    root,
    patterns
      .filter(({ text }) => text.startsWith('!'))
      .map((each) => ({ ...each, text: each.text.slice(1) })),
  );
  const named = new Set(folders);
  const members = [
    ...[...managed.values()].filter(
      ({ folder }) => named.has(folder) || !exclusions.includes(pathOf(folder)),
    ),
    ...plain.flatMap((folder) => {
      const listed = taken.get(folder);
      return listed ? besideManaged(folder, listed) : [{ folder }];
    }),
  ];
  return { ...layout, members };
}

/** `start` and the folders above it, up to the root of its repository. */
function* upwards(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    // A submodule's .git is a file, and a submodule may well be a member.
    if (dirname(folder) === folder || statOf(join(folder, '.git'))?.isDirectory()) return;
  }
}

/** The nearest workspace that `start` belongs to, unless a setup.config further up gathers that with others. */
export async function findLayout(start: string, search: Search): Promise<Layout> {
  let project: string | undefined;
  let found: Layout | undefined;
  for (const root of upwards(start)) {
    if (holdsProject(root)) project ??= root;
    const layout =
      (await scriptLayout(root, start, search)) ?? (found ? undefined : await managersLayout(root, search));
    if (!layout) continue;
    const inner = found?.root;
    const isAround = ({ folder }: MemberFolder): boolean =>
      folder !== root && (isInside(folder, start) || (inner !== undefined && isInside(inner, folder)));
    const isOwn = !found && (project ?? root) === root;
    if (isOwn || layout.members.some(isAround)) found = layout;
  }
  if (!found) {
    throw new PkgsetupError('workspace', `${start} is not the root or a member of a workspace`, {
      hint: 'List the members in package.json, pnpm-workspace.yaml, [tool.uv.workspace], or under workspaces in a setup.config.',
    });
  }
  if (found.members.length > 0) return found;
  throw (
    found.unmatched[0] ??
    new PkgsetupError('workspace', `the workspace in ${found.root} has no members`, {
      hint: 'List their folders, or patterns such as packages/*.',
    })
  );
}
