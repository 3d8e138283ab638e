import { join, relative, resolve } from 'node:path';
import validRange from 'semver/ranges/valid.js';
import type { DataFile } from '../../files/data-file.js';
import { statOf } from '../../files/listings.js';
import { describePlace } from '../../project/errors.js';
import { isRecord } from '../../project/project.js';
import type { Member, Workspace } from '../../repo/workspace.js';
import { catalogEntry } from './catalogs.js';
import { isLaterYarn, isPnpmFrom, type PackageManager } from './manager.js';

const ALIAS = /^((?:@[^@/]+\/)?[^@./][^@/]*)@(.*)$/;

/** Why a range can't be resolved. Whoever catches it knows where the range stands. */
export class Unresolved extends Error {
  constructor(
    reason: string,
    readonly hint: string,
  ) {
    super(reason);
  }
}

export interface RangeScope {
  manager: PackageManager;
  workspace?: Workspace;
  /** The file that holds the catalogs. */
  catalogs?: DataFile;
  /** The folder of the package.json. */
  folder: string;
  isPrivate: boolean;
  /** Hears of each member that a range leads to. */
  onMember?(member: Member): void;
}

function fromCatalog({ catalogs, manager }: RangeScope, name: string, catalog: string): string {
  const title = catalog ? `the catalog '${catalog}'` : 'the default catalog';
  if (!catalogs) {
    const file = {
      npm: "the workspace's root",
      pnpm: 'pnpm-workspace.yaml',
      yarn: '.yarnrc.yml',
      bun: "the root's package.json",
    };
    throw new Unresolved(
      `${title} was not found`,
      `Write a version range, or define it in ${file[manager.name]}.`,
    );
  }
  const entry = catalogEntry(catalogs, catalog, name);
  if (!entry)
    throw new Unresolved(`${title} lacks it`, `Add it to ${title} in ${catalogs.placeOf([]).file}.`);
  if (typeof entry.value === 'string' && !entry.value.startsWith('catalog:'))
    return entry.value.replace(/^npm:(?=[\d^~<>=*])/, '');
  throw new Unresolved(
    `${describePlace(catalogs.placeOf(entry.path))} is not a version range`,
    "Write a range there, in quotes, like '^1.2.0'.",
  );
}

function memberIn(workspace: Workspace, folder: string): Member | undefined {
  return statOf(join(folder, 'package.json')) && workspace.memberAt(relative(workspace.root, folder));
}

/** Read anew, since a script or an earlier command may have changed its version. */
function memberNamed(workspace: Workspace, name: string): Member | undefined {
  const member = memberIn(workspace, workspace.named(name)?.folder ?? workspace.root);
  return member?.name === name ? member : undefined;
}

function noMember(workspace: Workspace | undefined, subject: string): Unresolved {
  if (!workspace)
    return new Unresolved(
      'the project is in no workspace',
      'Pack it in its repository, or write a version range.',
    );
  const [unreadable] = workspace.list().unreadable;
  return new Unresolved(
    `the workspace has no member ${subject}`,
    unreadable
      ? `It may be the one that can't be read: ${unreadable.message}`
      : `Correct it, or add the member to ${workspace.file.placeOf([]).file}.`,
  );
}

function versionOf({ manager, isPrivate }: RangeScope, member: Member): string {
  // No registry ever reads the ranges of a private package.
  const version = member.version ?? (isLaterYarn(manager) || isPrivate ? '0.0.0' : undefined);
  if (version) return version;
  throw new Unresolved('that member has no version', `Add "version" to ${member.placeOf([]).file}.`);
}

function fromWorkspace(scope: RangeScope, name: string, text: string): string {
  const { manager, workspace, folder } = scope;
  const [, target = name, wanted = text] = ALIAS.exec(text) ?? [];
  const isSign = /^[*^~]?$/.test(wanted);
  const isRange = !isSign && validRange(wanted, { loose: true }) !== null;
  const isPath = !isSign && !isRange;
  // Yarn's paths start at the workspace's root, and pnpm's at the package.
  const base = workspace && (isLaterYarn(manager) || !wanted.startsWith('.')) ? workspace.root : folder;
  const member =
    workspace && (isPath ? memberIn(workspace, resolve(base, wanted)) : memberNamed(workspace, target));
  if (!member && !isRange) throw noMember(workspace, isPath ? `in '${wanted}'` : `named '${target}'`);
  if (member) scope.onMember?.(member);
  const range =
    member && !isRange ? (/^[~^]$/.test(wanted) ? wanted : '') + versionOf(scope, member) : wanted;
  const config = member?.packageJson.publishConfig;
  const renamed =
    isPnpmFrom(11, manager) && isRecord(config) && typeof config.name === 'string' && config.name;
  const published = renamed || (member?.name ?? target);
  return published === name ? range : `npm:${published}@${range}`;
}

/** JSR serves its packages to npm under one scope. */
function fromJsr(name: string, text: string): string {
  const [, target = name, range = text] = /^(@[^@]+)@?(.*)$/.exec(text) ?? [];
  const [, owner, project] = /^@([^/]+)\/(.+)$/.exec(target) ?? [];
  if (!owner)
    throw new Unresolved("a JSR package's name has a scope", "Write it like 'jsr:@scope/name@^1.2.0'.");
  return `npm:@jsr/${owner}__${project}${range && `@${range}`}`;
}

/** The range that ships for the dependency `name`. */
export function resolveRange(scope: RangeScope, name: string, written: string): string {
  const spec = written.startsWith('catalog:') ? fromCatalog(scope, name, written.slice(8).trim()) : written;
  if (spec.startsWith('jsr:') && (scope.manager.name === 'pnpm' || isLaterYarn(scope.manager)))
    return fromJsr(name, spec.slice(4));
  // A peer's range may have the protocol in each of its alternatives.
  return spec.replace(/(?<=^|\|\|\s{0,9})workspace:([^|]*[^|\s])?/g, (_, text: string = '') =>
    fromWorkspace(scope, name, text),
  );
}
