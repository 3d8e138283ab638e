import ini from 'ini';

/** configparser reads a lone `%` as the start of a reference. */
export function escapePercent(text: string): string {
  return text.replaceAll('%', '%%');
}

function quotedIf(needsQuotes: RegExp, text: string): string {
  if (!needsQuotes.test(text)) return text;
  const quoted = ini.safe(text);
  return quoted.startsWith('"') && ini.unsafe(quoted) === text ? quoted : JSON.stringify(text);
}

/** The text that a command section reads back as `value`. With `phrases`, a list's items may hold spaces. */
export function optionText(value: unknown, phrases = false): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (!Array.isArray(value)) return escapePercent(quotedIf(/^["'\s]|\s$|(^|\s)#|[\r\n]/, String(value)));
  const needsQuotes = phrases ? /^["'\s]|\s$|(^|\s)#|[,\r\n]/ : /^["'#]|[\s,]/;
  return escapePercent(value.map((item) => quotedIf(needsQuotes, String(item))).join(', '));
}
