import type { Run } from '../../engine/command.js';
import { FileSet } from '../../files/file-set.js';
import { Listings } from '../../files/listings.js';
import { scanText } from '../../files/text.js';
import { sdistContents } from '../../formats/sdist/contents.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Project } from '../../project/project.js';
import type { Reporter } from '../../project/reporter.js';

/** What the artifacts hold, by a name that a message can use. */
async function contentsOf(run: Run, project: Project, report: Reporter): Promise<Map<string, string>> {
  const { runtime, tree } = run;
  const lib = await runtime.library(project, tree, new FileSet());
  const payload = await runtime.payload(project, tree, { lib, scripts: new FileSet() });
  const trial: Run = Object.create(run, {
    project: { value: project },
    report: { value: report },
    tree: { value: tree },
  });
  const sources = (await sdistContents(trial)).selection.paths();
  const installed = [payload.lib, payload.data, payload.headers].flatMap((files) => files.paths());
  return new Map([
    ...sources.map((path) => [`${path} in the sdist`, ''] as const),
    ...installed.map((path) => [`the installed ${path}`, ''] as const),
    ...[...payload.metadata].map(({ path, content }) => [path, scanText(content)] as const),
  ]);
}

/** Why `description` as the setup.config would not give the artifacts that the project gives now. */
export async function obstacleTo(run: Run, description: object): Promise<string | undefined> {
  const { project, root, runtime } = run;
  const known = runtime.conversionObstacle(project);
  if (known) return known;
  const ignore = { value: () => {} };
  const silent: Reporter = Object.create(run.report, { warn: ignore, note: ignore });
  try {
    const converted = await (await run.configuration.withDescription(description)).loadProject(
      runtime,
      new Listings(root),
      silent,
      run.host,
    );
    const before = await contentsOf(run, project, silent);
    const after = await contentsOf(run, converted, silent);
    const changed = [...before.keys(), ...after.keys()].find((name) => before.get(name) !== after.get(name));
    return changed && `a setup.config would change ${changed}`;
  } catch (error) {
    if (!(error instanceof PkgsetupError)) throw error;
    return `a setup.config is stricter than setuptools (${error.message})`;
  }
}
