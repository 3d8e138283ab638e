import { join, relative, resolve } from 'node:path';
import { braceExpand } from 'minimatch';
import { LANGUAGES } from '../../engine/runtimes.js';
import { fnmatch, Glob, hasWildcard } from '../../files/glob.js';
import { displayPath, isInside, joinPath, toSlashes } from '../../files/paths.js';
import { describePlace, PkgsetupError, type Place } from '../../project/errors.js';
import { RUNTIME_NAMES, type RuntimeName } from '../../project/project.js';
import { didYouMean, someOf } from '../../project/words.js';
import type { Member } from './member.js';

type KeyOf = (runtime: RuntimeName | undefined, name: string) => string;

/** Two runtimes have two registries, so a name is unique only within one. */
export async function nameKeys(): Promise<KeyOf> {
  const supports = new Map(
    await Promise.all(RUNTIME_NAMES.map(async (name) => [name, await LANGUAGES[name].workspaces()] as const)),
  );
  return (runtime, name) => `${runtime} ${runtime && supports.get(runtime)?.keyOf(name)}`;
}

function groupBy(
  members: readonly Member[],
  keyOf: (member: Member) => string | undefined,
): Map<string, Member[]> {
  const groups = new Map<string, Member[]>();
  for (const member of members) {
    const key = keyOf(member);
    if (key !== undefined && !groups.get(key)?.push(member)) groups.set(key, [member]);
  }
  return groups;
}

/** Marks the members that one `--workspace` asks for: by name, else by folder, else by pattern. */
export function select(
  members: readonly Member[],
  word: string,
  bases: readonly string[],
  keyOf: KeyOf,
): void {
  const hasName = ({ runtime, outline }: Member): boolean =>
    outline?.name !== undefined && keyOf(runtime, outline.name) === keyOf(runtime, word);
  const globs = (hasWildcard(word) || word.includes('{') ? braceExpand(toSlashes(word)) : []).map((text) => ({
    name: fnmatch(text),
    path: new Glob(joinPath(text), { dot: false }),
  }));
  const ways: [Member['selection'], (member: Member) => unknown][] = [
    ['named', hasName],
    ...bases.map((base): (typeof ways)[number] => ['named', ({ folder }) => folder === resolve(base, word)]),
    ...bases.map((base): (typeof ways)[number] => [
      'matched',
      ({ folder }) => isInside(resolve(base, word), folder),
    ]),
    [
      'matched',
      ({ outline, folder }) =>
        globs.some(
          ({ name, path }) =>
            name(outline?.name ?? '') ||
            bases.some((base) => path.matches(toSlashes(relative(base, folder)))),
        ),
    ],
  ];
  for (const [selection, isMeant] of word === '' ? [] : ways) {
    const meant = members.filter(isMeant);
    for (const member of meant) if (member.selection !== 'named') member.selection = selection;
    if (meant.length > 0) return;
  }
  const known = members.flatMap(({ outline, path: own }) => [...(outline?.name ? [outline.name] : []), own]);
  const unread = members.filter(({ error, outline }) => error && !outline?.name).map((member) => member.path);
  const hints = [
    globs.length === 0 && didYouMean(word, known),
    "'pkgsetup --workspaces --name' lists them.",
    unread.length > 0 && `The name of ${someOf(unread)} could not be read.`,
  ];
  throw new PkgsetupError('usage', `--workspace '${word}' matches no member`, {
    hint: hints.filter(Boolean).join(' '),
  });
}

function placeOfName({ folder, session, outline }: Member, start: string): Place {
  const origin = session?.loadedProject?.origins.name;
  if (!origin) return outline?.placeOfName() ?? {};
  return { ...origin, file: displayPath(start, join(folder, origin.file ?? '')) };
}

/**
 * Links each member to those that it depends on. Two of one name are an error; but where one is private, as the
 * examples in a pnpm workspace often are, it is only returned.
 */
export function link(members: readonly Member[], start: string, keyOf: KeyOf): PkgsetupError[] {
  const byKey = groupBy(members, ({ runtime, outline }) => outline?.name && keyOf(runtime, outline.name));
  const byFolder = groupBy(members, ({ runtime, folder }) => `${runtime} ${folder}`);
  const clashes: PkgsetupError[] = [];
  for (const namesakes of byKey.values()) {
    const [first, second] = namesakes.sort(
      (a, b) => Number(Boolean(a.heldBack)) - Number(Boolean(b.heldBack)),
    );
    if (!first || !second) continue;
    const other = describePlace({ ...placeOfName(first, start), key: undefined });
    const clash = new PkgsetupError(
      'workspace',
      `two members are named '${second.outline?.name}'; the other is at ${other}`,
      {
        ...placeOfName(second, start),
        hint: "Rename one, or leave it out of the workspace with a pattern that starts with '!'.",
      },
    );
    if (!second.heldBack) throw clash;
    if (namesakes.some(({ steps }) => steps.length > 0)) clashes.push(clash);
  }
  for (const namesakes of groupBy(members, ({ outline }) => outline?.name).values())
    for (const member of namesakes) member.hasNamesake = namesakes.length > 1;
  for (const member of members) {
    member.needs = (member.outline?.references ?? []).flatMap(({ key, folder, weak }) => {
      const { runtime } = member;
      const [on] =
        (key === undefined ? byFolder.get(`${runtime} ${folder}`) : byKey.get(keyOf(runtime, key))) ?? [];
      return on ? [{ on, weak }] : [];
    });
  }
  return clashes;
}
