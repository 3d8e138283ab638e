import { badValue } from './origin.js';
import { Problems } from './problems.js';
import type { Project } from './project.js';

const RELATION = /^(@?[A-Za-z0-9_][\w./-]*)\s*(?:\((.*)\))?$/;

/** Checks `requires`, `provides` and `obsoletes`, as in 'mod (>1.0, !=1.5.1)', with the runtime's versions. */
export function validateRelations(project: Project, isVersion: (text: string) => boolean): void {
  const problems = new Problems();
  for (const key of ['requires', 'provides', 'obsoletes'] as const) {
    const clause = key === 'provides' ? /^\s*(\S+)\s*$/ : /^\s*(?:[<>]=?|[=!]=)\s*(\S+)\s*$/;
    for (const relation of project[key] ?? []) {
      const match = RELATION.exec(relation.trim());
      const clauses = match?.[2]?.split(',') ?? [];
      if (match && clauses.every((text) => isVersion(clause.exec(text)?.[1] ?? ''))) continue;
      const example = key === 'provides' ? 'mod (1.0)' : 'mod (>1.0, !=1.5.1)';
      problems.addFault(
        badValue(
          project.origins[key],
          `'${relation}' is not a valid relation`,
          `Write it as 'mod' or '${example}'.`,
        ),
      );
    }
  }
  problems.throwIfAny(project);
}
