import { KEY_NAMES } from '../src/config/keys.js';
import { defineCommand, type Run } from '../src/engine/command.js';
import { GLOBAL_OPTIONS } from '../src/engine/global-options.js';
import { checkSection, type OptionSpecs } from '../src/engine/options.js';
import { displayPath } from '../src/files/paths.js';
import { DEFAULT_ORIGIN, describeOrigin, type Sourced } from '../src/project/origin.js';
import { snakeCase } from '../src/project/words.js';

type Section = Record<string, Sourced>;

const LONGEST_VALUE = 100;

function metadataSection({ project }: Run): Section {
  const keys = KEY_NAMES.filter((key) => project[key] !== undefined);
  return Object.fromEntries(
    keys.map((key) => [key, { value: project[key], origin: project.origins[key] ?? DEFAULT_ORIGIN }]),
  );
}

function optionSection(run: Run, name: string, specs: OptionSpecs, all: boolean): Section {
  checkSection(run.configuration.settings, name, specs);
  const { values, origins } = run.optionsOf([name], specs);
  const section: Section = {};
  for (const [key, spec] of Object.entries(specs)) {
    const origin = origins[key] ?? DEFAULT_ORIGIN;
    if (!all && origin.source === 'default' && spec.default === undefined) continue;
    const value =
      spec.type === 'path' && values[key] ? displayPath(run.root, String(values[key])) : values[key];
    // A password inside a URL is as secret as one that stands alone.
    const shown = typeof value === 'string' ? value.replace(/(?<=:\/\/)[^/\s]+@/g, '***@') : (value ?? null);
    section[key] = { value: spec.secret && value ? '***' : shown, origin };
  }
  return section;
}

function showValue(value: unknown): string {
  const isPlainList = Array.isArray(value) && value.every((item) => typeof item === 'string');
  const text = isPlainList
    ? value.join(', ')
    : typeof value === 'object'
      ? value
        ? JSON.stringify(value)
        : ''
      : String(value);
  const line = text.replace(/\s*\n\s*/g, ' ');
  return line.length > LONGEST_VALUE ? `${line.slice(0, LONGEST_VALUE)}...` : line;
}

function sectionLines(name: string, section: Section): string[] {
  const line = (key: string, { value, origin }: Sourced): string =>
    `${`${snakeCase(key)} = ${showValue(value)}`.padEnd(44)}  # ${describeOrigin(origin)}`;
  return ['', `[${name}]`, ...Object.entries(section).map(([key, sourced]) => line(key, sourced))];
}

export default defineCommand({
  description: 'print every effective value, and the file and line, or flag, that set it',
  group: 'describe',
  options: {
    all: { type: 'boolean', short: 'a', description: 'also list the options that have no value' },
    schema: { type: 'boolean', description: 'print the JSON Schema of setup.config.json instead' },
  },
  quiet: true,
  standalone: () => true,
  async run(context) {
    const { commands, configuration, options } = context;
    if (options.schema) {
      const schema = await (await import('../src/describe/schema.js')).configSchema(commands);
      context.report.print(JSON.stringify(schema, null, 2));
      return schema;
    }
    const sections: Record<string, Section> = {};
    if (configuration.hasProject) {
      await context.loadProject();
      sections.metadata = metadataSection(context);
    }
    sections.global = optionSection(context, 'global', GLOBAL_OPTIONS, options.all);
    for (const name of commands.names) {
      sections[name] = optionSection(context, name, (await commands.load(name)).options ?? {}, options.all);
    }
    const filled = Object.entries(sections).filter(([, section]) => Object.keys(section).length > 0);
    for (const line of filled.flatMap(([name, section]) => sectionLines(name, section)).slice(1))
      context.report.print(line);
    return Object.fromEntries(filled);
  },
});
