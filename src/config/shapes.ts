import { badValue, type Origin } from '../project/origin.js';
import { isRecord, type Json, type JsonObject } from '../project/project.js';
import { camelCase, didYouMean } from '../project/words.js';

/** The type of a config value: how to check it, how to read it from INI text, and its JSON Schema. */
export interface Shape<Value> {
  /** Checks a value from a script or a manifest, and returns its normal form. */
  read(value: unknown, origin: Origin): Value;
  /** Turns INI text into something that `read` takes. */
  parse?(text: string, origin: Origin): unknown;
  /** For a map with a section of its own: the same for the text of one entry. */
  parseEntry?(text: string, origin: Origin): unknown;
  schema: JsonObject;
}

export function wrongType(origin: Origin, expected: string, value: unknown): Error {
  const kind = Array.isArray(value) ? 'a list' : isRecord(value) ? 'an object' : `a ${typeof value}`;
  const found = value === null || value === undefined ? 'nothing' : kind;
  const shown = ['string', 'number', 'boolean'].includes(typeof value)
    ? ` (${JSON.stringify(value).slice(0, 40)})`
    : '';
  return badValue(origin, `expected ${expected}, found ${found}${shown}`, `Give it ${expected}.`);
}

export function within(origin: Origin, step: string | number): Origin {
  return { ...origin, key: typeof step === 'number' ? `${origin.key}[${step}]` : `${origin.key}.${step}` };
}

export const text: Shape<string> = {
  read(value, origin) {
    if (typeof value !== 'string') throw wrongType(origin, 'a string', value);
    return value;
  },
  parse: (value) => value,
  schema: { type: 'string' },
};

export const json: Shape<Json> = {
  read: (value) => JSON.parse(JSON.stringify(value)),
  schema: {},
};

export function listOf<Item>(item: Shape<Item>, parse?: Shape<Item[]>['parse']): Shape<Item[]> {
  return {
    read(value, origin) {
      if (!Array.isArray(value)) throw wrongType(origin, 'a list', value);
      return value.map((element, index) => item.read(element, within(origin, index)));
    },
    parse,
    schema: { type: 'array', items: item.schema },
  };
}

/** Also takes a string, written as it would be in setup.cfg. */
export function orText<Value>(shape: Shape<Value>): Shape<Value> {
  return {
    ...shape,
    read: (value, origin) =>
      shape.read(typeof value === 'string' ? shape.parse?.(value, origin) : value, origin),
    schema: { anyOf: [shape.schema, text.schema] },
  };
}

export function mapOf<Item>(item: Shape<Item>, parse?: Shape<Item>['parse']): Shape<Record<string, Item>> {
  return {
    read(value, origin) {
      if (!isRecord(value)) throw wrongType(origin, 'an object', value);
      return Object.fromEntries(
        Object.entries(value).map(([key, element]) => [key, item.read(element, within(origin, key))]),
      );
    },
    parse,
    parseEntry: item.parse,
    schema: { type: 'object', additionalProperties: item.schema },
  };
}

/** An object with known fields, in camelCase or snake_case. */
export function objectOf<Value extends object>(
  fields: { [Key in keyof Value]-?: Shape<NonNullable<Value[Key]>> },
  required: (keyof Value & string)[],
): Shape<Value> {
  const shapes: Record<string, Shape<unknown>> = fields;
  return {
    read(value, origin) {
      if (!isRecord(value)) throw wrongType(origin, 'an object', value);
      const result: Record<string, unknown> = {};
      for (const [written, element] of Object.entries(value)) {
        const key = camelCase(written);
        const shape = Object.hasOwn(shapes, key) ? shapes[key] : undefined;
        if (!shape) throw badValue(origin, `unknown key '${written}'`, didYouMean(key, Object.keys(shapes)));
        if (element !== undefined && element !== null)
          result[key] = shape.read(element, within(origin, written));
      }
      const missing = required.find((key) => !(key in result));
      if (missing) throw badValue(origin, `'${missing}' is missing`, `Add '${missing}' to it.`);
      return result as Value;
    },
    schema: {
      type: 'object',
      properties: Object.fromEntries(Object.entries(shapes).map(([key, shape]) => [key, shape.schema])),
    },
  };
}
