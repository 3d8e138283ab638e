import type { DescriptionKey, Project } from './project.js';

export function contactName(project: Project): string | undefined {
  return project.maintainer ?? project.author;
}

export function contactEmail(project: Project): string | undefined {
  return project.maintainerEmail ?? project.authorEmail;
}

/** The keys that a release should have and this project leaves out. */
export function missingMetadata(project: Project): DescriptionKey[] {
  const isGiven = (key: DescriptionKey): boolean => project.origins[key]?.source !== 'default';
  const present: Partial<Record<DescriptionKey, unknown>> = {
    name: isGiven('name'),
    version: isGiven('version'),
    url: project.url ?? Object.keys(project.projectUrls ?? {})[0],
    author: contactName(project) ?? contactEmail(project),
  };
  return (Object.keys(present) as DescriptionKey[]).filter((key) => !present[key]);
}
