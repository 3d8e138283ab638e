import type { Subject } from '../output/artifact-metadata.js';
import type { Run } from './command.js';

const PACKAGE_NAME = { packageName: { type: 'string', description: '' } } as const;

/** The names by which the project's artifacts call it. */
export function subjectOf(run: Run): Subject {
  const packageNames = run.commands.names
    .filter((name) => name.startsWith('bdist_'))
    .flatMap((name) => run.optionsOf([name], PACKAGE_NAME).values.packageName ?? []);
  return { name: run.project.name, runtime: run.project.runtime, packageNames };
}
