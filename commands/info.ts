import { DISPLAY_OPTIONS } from '../src/describe/display-options.js';
import { defineCommand } from '../src/engine/command.js';
import { findOption } from '../src/engine/options.js';
import { contactEmail, contactName } from '../src/project/metadata.js';
import type { Project } from '../src/project/project.js';
import { kebabCase } from '../src/project/words.js';

type Field = keyof typeof DISPLAY_OPTIONS;
type Value = string | readonly string[] | null;

function fieldOf(project: Project, field: Field): Value {
  if (field === 'fullname') return `${project.name}-${project.version}`;
  if (field === 'contact') return contactName(project) ?? null;
  if (field === 'contactEmail') return contactEmail(project) ?? null;
  if (field !== 'requires') return project[field] ?? null;
  const dependencies = Object.entries(project.dependencies ?? {}).map((dependency) => dependency.join('@'));
  return [...(project.requires ?? []), ...(project.installRequires ?? []), ...dependencies];
}

function linesOf(field: Field, value: Value): readonly string[] {
  if (field === 'keywords' || field === 'platforms') return [[value ?? []].flat().join(',')];
  return typeof value === 'string' ? [value] : (value ?? (/s$/.test(field) ? [] : ['']));
}

export default defineCommand({
  description: "print the project's metadata: all of it, or the fields named",
  group: 'describe',
  options: DISPLAY_OPTIONS,
  quiet: true,
  run({ project, options, configuration, report }) {
    const typed = configuration.settings
      .of('info')
      .map(({ name }) => findOption(DISPLAY_OPTIONS, name)?.key as Field);
    const asked = [...new Set(typed)].filter((field) => options[field]);
    const fields = asked.length > 0 ? asked : (Object.keys(DISPLAY_OPTIONS) as Field[]);
    for (const field of fields) {
      const lines = linesOf(field, fieldOf(project, field));
      const labelled =
        field === 'longDescription'
          ? []
          : lines.filter(Boolean).map((line) => `${kebabCase(field)}: ${line}`);
      for (const line of asked.length > 0 ? lines : labelled) report.print(line);
    }
    return Object.fromEntries(fields.map((field) => [field, fieldOf(project, field)]));
  },
});
