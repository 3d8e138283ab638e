import { KEY_ALIASES, KEY_NAMES, KEYS } from '../config/keys.js';
import type { CommandTable } from '../engine/command.js';
import { GLOBAL_OPTIONS } from '../engine/global-options.js';
import type { OptionSpec, OptionSpecs } from '../engine/options.js';
import type { JsonObject } from '../project/project.js';
import { kebabCase, snakeCase } from '../project/words.js';

function optionSchema({ type, description, choices }: OptionSpec): JsonObject {
  const choice: JsonObject = choices ? { enum: [...choices] } : {};
  if (type === 'list')
    return { description, type: ['array', 'string'], items: { type: 'string', ...choice } };
  if (type === 'string') return { description, type: ['string', 'number'], ...choice };
  return { description, type: type === 'path' ? 'string' : type, ...choice };
}

/** An object with these properties; their other spellings refer to them. */
function objectSchema(
  pointer: string,
  properties: JsonObject,
  aliases: Readonly<Record<string, string>> = {},
): JsonObject {
  const names = [...Object.keys(properties).map((key) => [key, key] as const), ...Object.entries(aliases)];
  const spellings = names.flatMap(([name, key]) =>
    [name, snakeCase(name), kebabCase(name)]
      .filter((spelling) => !Object.hasOwn(properties, spelling))
      .map((spelling) => [spelling, { $ref: `${pointer}/properties/${key}` }]),
  );
  return {
    type: 'object',
    properties: { ...properties, ...Object.fromEntries(spellings) },
    additionalProperties: false,
  };
}

function sectionSchema(name: string, specs: OptionSpecs): JsonObject {
  const entries = Object.entries(specs);
  const aliases = entries.flatMap(([key, spec]) => (spec.aliases ?? []).map((alias) => [alias, key]));
  const properties = Object.fromEntries(entries.map(([key, spec]) => [key, optionSchema(spec)]));
  return objectSchema(`#/properties/options/properties/${name}`, properties, Object.fromEntries(aliases));
}

/** The JSON Schema of setup.config.json, from the declarations that also validate it. */
export async function configSchema(commands: CommandTable): Promise<JsonObject> {
  const sections: JsonObject = { global: sectionSchema('global', GLOBAL_OPTIONS) };
  for (const name of commands.names)
    sections[name] = sectionSchema(name, (await commands.load(name)).options ?? {});
  const keys = KEY_NAMES.map((key) => {
    const { description, only, shape } = KEYS[key];
    return [
      key,
      { description: only ? `${description} For ${only} projects.` : description, ...shape.schema },
    ];
  });
  const properties = {
    $schema: { type: 'string' },
    ...Object.fromEntries(keys),
    workspaces: {
      description: "The members of a workspace: folders and patterns. One that starts with '!' excludes.",
      type: 'array',
      items: { type: 'string' },
    },
    options: {
      description: "Defaults for each command's options.",
      ...objectSchema('#/properties/options', sections),
    },
  };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'setup.config.json',
    ...objectSchema('#', properties, KEY_ALIASES),
  };
}
