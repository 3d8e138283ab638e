/** Strings and comments, which are passed over; then a time, or a negative zero, in a value's place. */
const TOKENS = new RegExp(
  [
    String.raw`"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*`,
    String.raw`(?<![\w.+-])((?:\d{4}-\d\d-\d\d[Tt ])?\d\d:[\d:.Zz+-]+|-0(?=[.eE])[0._]*(?:[eE][+-]?[\d_]+)?(?=\s*(?:[,\]}#]|$)))`,
  ].join('|'),
  'gm',
);

export interface EditableToml {
  document: Record<string, unknown>;
  /** `write` gives the text another layout than the library's. */
  stringify(write?: (document: Record<string, unknown>) => string): string;
}

/**
 * Valid TOML, to be changed and written again with every other value intact. Integers become bigints, so that
 * `1.0` stays a float. The library would cut times to milliseconds and drop the sign of -0.0, so those travel as text.
 */
export async function editableToml(source: string): Promise<EditableToml> {
  const { parse, stringify } = await import('smol-toml');
  const mark = crypto.randomUUID();
  const masked = source.replace(TOKENS, (token, value?: string) => (value ? `"${mark}${value}"` : token));
  const document = parse(masked, { integersAsBigInt: true });
  const masks = new RegExp(`"${mark}([^"]*)"`, 'g');
  return {
    document,
    stringify: (write = () => stringify(document, { numbersAsFloat: true })) =>
      write(document).replace(masks, '$1'),
  };
}
