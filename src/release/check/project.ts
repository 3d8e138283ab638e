import { relative } from 'node:path';
import { buildPayload } from '../../build/build.js';
import { BUILD_COMMANDS } from '../../build/options.js';
import type { CommandContext } from '../../engine/command.js';
import { FileSet } from '../../files/file-set.js';
import { packageData, packageFolder } from '../../files/package-data.js';
import { leadsOutside, toSlashes } from '../../files/paths.js';
import { sdistContents } from '../../formats/sdist/contents.js';
import { missingMetadata } from '../../project/metadata.js';
import type { Problems } from '../../project/problems.js';
import { InvalidProject } from '../../project/problems.js';
import type { Project } from '../../project/project.js';
import { someOf } from '../../project/words.js';
import { REGISTRIES } from '../registries.js';
import type { CheckScope } from './checks.js';
import { checkSecrets } from './files.js';

const EXAMPLES: Record<string, string> = {
  name: 'the name that users will install',
  version: 'a number such as 1.0.0',
  url: "the project's home page",
  author: 'who wrote it, or name a maintainer',
};

/** What choosing the files warns of is a finding like any other, so it must count under --strict. */
async function listingWarnings(
  context: CommandContext,
  problems: Problems,
  work: () => Promise<void>,
): Promise<void> {
  const { report } = context;
  const { warn, note } = report;
  // The files are chosen several times over, and each time makes the same remarks.
  const said = new Set<string>();
  report.note = (text) => {
    if (!said.has(text)) note.call(report, text);
    said.add(text);
  };
  report.warn = (text) => {
    const [, file, line, message = text] = /^(\S+):(\d+): (.*)$/s.exec(text) ?? [];
    const place = { file, line: line ? Number(line) : undefined };
    if (/no file matches/.test(message))
      problems.warning('no-match', place, message, 'Correct the rule, or remove it.');
    // The check of the entry fields says this too.
    else if (!/(is|are) not in the package/.test(message)) problems.warning('contents', place, message);
  };
  try {
    await work();
  } finally {
    Object.assign(report, { warn, note });
  }
}

/** The project as described, even if it is invalid. */
async function loadLeniently(
  context: CommandContext,
  problems: Problems,
): Promise<{ project: Project; isValid: boolean }> {
  try {
    return { project: await context.loadProject(), isValid: true };
  } catch (error) {
    if (!(error instanceof InvalidProject)) throw error;
    problems.addFault(error);
    return { project: error.project, isValid: false };
  }
}

function checkMetadata(problems: Problems, project: Project): void {
  const file = project.configFiles[0];
  for (const key of missingMetadata(project)) {
    const severity = key === 'name' || key === 'version' ? 'error' : 'warning';
    problems.add(
      severity,
      'missing-metadata',
      { file },
      `missing metadata: ${key}`,
      `Set ${key === 'url' && file?.endsWith('package.json') ? 'homepage' : key} to ${EXAMPLES[key]}.`,
    );
  }
}

/** Reports each listed name that is not there, and gives the project without those. */
async function withoutMissing(
  { project, runtime, tree }: CommandContext,
  problems: Problems,
): Promise<Project> {
  const keep = async (
    names: readonly string[] | undefined,
    probe: (name: string) => unknown,
  ): Promise<string[] | undefined> => {
    const kept: string[] = [];
    for (const name of names ?? [])
      if (await problems.attempt('contents', () => probe(name))) kept.push(name);
    return names && kept;
  };
  const bare = { ...project, modules: [], packages: [], packageData: undefined, includePackageData: false };
  const listed = (key: 'scripts' | 'headers' | 'licenseFiles'): Promise<string[] | undefined> =>
    keep(project[key], (name) => tree.listed([name], project.origins[key]));
  const dataFiles: NonNullable<Project['dataFiles']> = [];
  for (const { folder, files } of project.dataFiles ?? []) {
    dataFiles.push({
      folder,
      files: (await keep(files, (name) => tree.listed([name], project.origins.dataFiles))) ?? [],
    });
  }
  return {
    ...project,
    modules: await keep(project.modules, (name) => runtime.sourceFiles({ ...bare, modules: [name] }, tree)),
    packages: await keep(project.packages, (name) =>
      runtime.sourceFiles({ ...bare, packages: [name] }, tree),
    ),
    scripts: await listed('scripts'),
    headers: await listed('headers'),
    licenseFiles: await listed('licenseFiles'),
    dataFiles: project.dataFiles && dataFiles,
  };
}

async function checkPackageData(
  { project, tree }: CommandContext,
  problems: Problems,
  separator: string,
): Promise<void> {
  const names = project.packages?.length ? project.packages : [''];
  const folders = names.map((name): [string, string] => [
    name,
    packageFolder(project, name.split(separator).filter(Boolean), separator),
  ]);
  for (const [owner, patterns] of Object.entries(project.packageData ?? {})) {
    const own = new Map(folders.filter(([name]) => ['', '*', name].includes(owner)));
    for (const pattern of patterns) {
      const alone = {
        ...project,
        packageData: { [owner]: [pattern] },
        excludePackageData: {},
        includePackageData: false,
      };
      const found = await problems.attempt('contents', () =>
        [...packageData(alone, tree, own).values()].flatMap((files) => [...files]),
      );
      if (found?.length !== 0) continue;
      const why =
        own.size === 0 ? `'${owner}' is not among the packages` : "It starts at the package's folder";
      problems.warning(
        'no-match',
        project.origins.packageData,
        `no file matches '${pattern}'`,
        `${why}. Correct the rule, or remove it.`,
      );
    }
  }
}

async function libraryOf({ runtime, project, tree, staged }: CommandContext): Promise<FileSet> {
  return new FileSet(await runtime.library(project, tree, staged.lib)).addAll(staged.lib);
}

async function checkSdist(
  context: CommandContext,
  problems: Problems,
  lib: FileSet | undefined,
): Promise<void> {
  const { project, tree } = context;
  const { selection, followsManifest } = await sdistContents(context);
  const sources = selection.sources();
  checkSecrets(
    problems,
    sources.map((path) => tree.entry(path)),
  );
  const kept = new Set(sources);
  const lacking = [...(lib ?? [])]
    .flatMap(({ content: { source } }) => (source ? [toSlashes(relative(project.root, source))] : []))
    .filter((path) => !kept.has(path) && !leadsOutside(path) && tree.isFile(path));
  if (lacking.length === 0) return;
  const message = `the build takes files that the sdist lacks: ${someOf(lacking)}`;
  problems.warning(
    'left-out',
    { file: followsManifest ? 'MANIFEST.in' : 'pyproject.toml' },
    message,
    'Include them, or a build from the sdist will differ.',
  );
}

export function checkProject(
  context: CommandContext,
  scope: CheckScope,
  withMetadata: boolean,
): Promise<void> {
  const { problems } = scope;
  return listingWarnings(context, problems, async () => {
    const { project: described, isValid } = await loadLeniently(context, problems);
    const runtime = await context.runtimes.get(described.runtime);
    const checking = await REGISTRIES[described.runtime].checks();
    const about = (project: Project): CommandContext =>
      Object.create(context, { project: { value: project }, runtime: { value: runtime } });
    if (withMetadata) checkMetadata(problems, described);
    const handedOver = {
      build: runtime.handoverReason(described, 'build'),
      sdist: runtime.handoverReason(described, 'sdist'),
    };
    if (handedOver.build || handedOver.sdist) {
      problems.unchecked(
        "the files that the project's own build backend chooses",
        "Build them, and run 'pkgsetup check dist/*'.",
      );
    }
    if (handedOver.build) return checking.project(scope, described, context.tree, undefined);

    // The project's own commands and hooks may generate files; otherwise nothing needs building.
    const mustBuild = isValid && BUILD_COMMANDS.some((name) => context.commands.isCustomised(name));
    const build = async (): Promise<FileSet> =>
      (await buildPayload(context, { skipBuild: false, inMemory: true })).lib;
    const built = mustBuild ? await problems.attempt('contents', build) : undefined;
    const sound = about(await withoutMissing(about(described), problems));
    await checkPackageData(sound, problems, checking.separator);
    const lib = built ?? (await problems.attempt('contents', () => libraryOf(sound)));
    if (lib) checkSecrets(problems, lib);
    if (!handedOver.sdist) await problems.attempt('contents', () => checkSdist(sound, problems, lib));
    await checking.project(scope, sound.project, context.tree, lib);
  });
}
