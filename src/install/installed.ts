import type { Step } from '../engine/command.js';
import { GLOBAL_OPTIONS } from '../engine/global-options.js';
import type { OptionSpecs } from '../engine/options.js';
import { PkgsetupError } from '../project/errors.js';
import type { RuntimeName } from '../project/project.js';
import { RUNTIME_NAMES } from '../project/project.js';
import { didYouMean, plural } from '../project/words.js';
import type { Installer } from '../runtime/installing.js';
import { InstallTarget } from '../target/install-target.js';
import { type Installed, type Inventory, titleOf } from '../target/installed.js';
import { withTargets } from '../target/recovery.js';
import { keptWarnings, planRemoval } from '../target/removal.js';
import { applyChange } from '../target/transaction.js';
import { checkPermission, INSTALL_OPTIONS } from './install.js';
import { openInventory } from './inventory.js';
import { chooseScheme, type SchemeChoice } from './scheme-options.js';

export const RUNTIME_OPTION = {
  runtime: {
    type: 'string',
    valueName: 'name',
    choices: RUNTIME_NAMES,
    description: 'look only at the packages of this runtime',
  },
} as const satisfies OptionSpecs;

/** Where one runtime installs, given the command's scheme options. */
interface Place extends SchemeChoice {
  installer: Installer;
  target: InstallTarget;
}

export interface Listed {
  name: string;
  version: string;
  runtime: RuntimeName;
  /** The library folder. */
  location: string;
  installer?: string;
  /** The project folder of a development install. */
  editable?: string;
}

export interface Uninstalled extends Listed {
  removed: string[];
  kept: string[];
}

/** A runtime that is missing or doesn't suit the options is left out, unless it was asked for or is the last. */
async function placesOf(step: Step, name: string, only: string | undefined): Promise<Place[]> {
  const runtimes = RUNTIME_NAMES.filter((runtime) => only === undefined || runtime === only);
  const attempts = await Promise.allSettled(
    runtimes.map(async (runtime): Promise<Place> => {
      const installer = await (await step.runtimes.get(runtime)).installer();
      const choice = await chooseScheme(step, step.name, installer, { name, version: '' });
      return { ...choice, installer, target: new InstallTarget(choice.scheme, choice.root) };
    }),
  );
  const places = attempts.flatMap((attempt) => (attempt.status === 'fulfilled' ? [attempt.value] : []));
  const isNamed = step.optionsOf(['global'], GLOBAL_OPTIONS).values.python !== undefined;
  for (const attempt of attempts) {
    if (attempt.status === 'fulfilled') continue;
    const code = attempt.reason instanceof PkgsetupError ? attempt.reason.code : undefined;
    const isInterpreter = code === 'missing-tool' || code === 'interpreter';
    if (places.length === 0 || code === undefined || (isInterpreter && isNamed)) throw attempt.reason;
    if (code === 'interpreter') step.report.warn(attempt.reason.message);
  }
  return places;
}

function describe(installed: Installed, { installer }: Place): Listed {
  const { name, version, folder } = installed;
  return { name, version, runtime: installer.runtime, location: folder, ...installed.details() };
}

function inventoryOf(step: Step, { installer, target }: Place): Promise<Inventory> {
  return openInventory(step.runtimes, installer.runtime, target);
}

export async function listInstalled(step: Step, only: string | undefined): Promise<Listed[]> {
  const places = await placesOf(step, '', only);
  const list = async (): Promise<Listed[]> => {
    const listed: Listed[] = [];
    for (const place of places) {
      const found = (await inventoryOf(step, place)).list().sort((a, b) => (a.key < b.key ? -1 : 1));
      listed.push(...found.map((installed) => describe(installed, place)));
    }
    const folders = new Set(places.flatMap(({ target }) => target.libraries));
    if (listed.length === 0) step.report.warn(`nothing is installed in ${[...folders].join(' or ')}`);
    return listed;
  };
  return withTargets(
    step,
    places.map(({ target }) => target),
    list,
    { onlyReads: true },
  );
}

function notInstalled(name: string, inventories: readonly Inventory[]): PkgsetupError {
  const elsewhere = inventories
    .flatMap((inventory) => inventory.everyone().filter(({ key }) => key === inventory.store.key(name)))
    .at(0);
  const names = inventories.flatMap((inventory) => inventory.list().map((installed) => installed.name));
  const hint = elsewhere
    ? `It is in ${elsewhere.folder}: give the scheme options and the --python that it was installed with.`
    : `${didYouMean(name, names)} Give the scheme options that it was installed with; 'pkgsetup list' takes the same.`;
  const folders = inventories.flatMap(({ target }) => target.libraries);
  return new PkgsetupError('not-installed', `'${name}' is not installed in ${folders.join(' or ')}`, {
    hint: hint.trim(),
  });
}

/** Finds the one place that has `name`, and checks that it can be removed from there. */
async function locate(
  step: Step,
  name: string,
  places: readonly Place[],
  forDevelop: boolean,
): Promise<Place> {
  const inventories = await Promise.all(places.map((place) => inventoryOf(step, place)));
  const found = inventories.map((inventory) => inventory.find(name));
  const [place, rival] = places.filter((_, index) => found[index]?.length);
  if (!place) throw notInstalled(name, inventories);
  if (rival) {
    const runtimes = [place, rival].map(({ installer }) => installer.runtime);
    throw new PkgsetupError('usage', `'${name}' is installed for both ${runtimes.join(' and ')}`, {
      hint: `Choose with ${runtimes.map((runtime) => `--runtime=${runtime}`).join(' or ')}.`,
    });
  }
  for (const installed of found.flat()) {
    if (forDevelop && !installed.details().editable) {
      throw new PkgsetupError(
        'not-installed',
        `${titleOf(installed)} is installed, but not for development`,
        {
          hint: `Remove it with 'pkgsetup uninstall ${name}'.`,
        },
      );
    }
    if (installed.contents().isComplete) continue;
    throw new PkgsetupError('record', `${titleOf(installed)} was installed without a list of its files`, {
      file: installed.record,
      hint: 'Remove it with the tool that installed it.',
    });
  }
  const { breakSystemPackages } = step.optionsOf([step.name], INSTALL_OPTIONS).values;
  await checkPermission(step, place.installer, place, breakSystemPackages);
  return place;
}

async function remove(step: Step, name: string, place: Place, force: boolean): Promise<Uninstalled[]> {
  const inventory = await inventoryOf(step, place);
  const leaving = inventory.find(name);
  // Two operands may spell one name.
  if (!leaving[0]) return [];
  const listed = describe(leaving[0], place);
  const title = titleOf(listed);
  const removal = planRemoval(step.host, inventory, { leaving, force });
  const removed = [...removal.removed].sort();
  step.report.note(`uninstalling ${title}`);
  await applyChange(step, place.target, {
    title: `uninstall of ${title}`,
    removed,
    emptied: removal.emptied,
    removedFolders: removal.removedFolders,
    files: [],
    records: [],
  });
  step.report.note(`  ${plural(removed.length, 'file')} from ${place.target.base}`);
  for (const warning of keptWarnings(removal, title)) step.report.warn(warning);
  return [{ ...listed, removed, kept: [...removal.changed, ...removal.outside] }];
}

export interface UninstallOptions {
  runtime?: string;
  force: boolean;
  /** Refuses anything but a development install. */
  forDevelop?: boolean;
}

/** Every name is checked before the first is removed. Each then goes in a transaction of its own. */
export async function uninstall(
  step: Step,
  names: readonly string[],
  options: UninstallOptions,
): Promise<Uninstalled[]> {
  const candidates = await Promise.all(names.map((name) => placesOf(step, name, options.runtime)));
  return withTargets(
    step,
    candidates.flat().map(({ target }) => target),
    async () => {
      const located: [string, Place][] = [];
      for (const [index, name] of names.entries())
        located.push([name, await locate(step, name, candidates[index] ?? [], options.forDevelop ?? false)]);
      const results: Uninstalled[] = [];
      for (const [name, place] of located) results.push(...(await remove(step, name, place, options.force)));
      return results;
    },
  );
}
