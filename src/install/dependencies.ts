import { buildPayload } from '../build/build.js';
import type { Run } from '../engine/command.js';
import type { Dependency, DependencyRequest } from '../runtime/dependencies.js';
import type { Payload } from '../target/payload.js';

/** Builds each folder once in a run. */
export function siblingBuilder(run: Run): DependencyRequest['buildSibling'] {
  const built = run.shared(siblingBuilder, () => new Map<string, Promise<Payload>>());
  return (folder) => {
    const payload =
      built.get(folder) ??
      run.withProject(folder, (sibling) => buildPayload(sibling, { skipBuild: false, inMemory: true }));
    built.set(folder, payload);
    return payload;
  };
}

/** The production dependencies of the run's project, for a format that carries them. */
export async function projectDependencies(
  run: Run,
  request: Omit<DependencyRequest, 'folder' | 'buildSibling'>,
): Promise<Dependency[]> {
  const support = await run.runtime.dependencies();
  return support.collect({ ...request, folder: run.project.root, buildSibling: siblingBuilder(run) });
}
