/** The prerequisites of the first rule in a file that `-MD` wrote. */
export function parseDepfile(text: string): string[] {
  const rule = text.replace(/\\\r?\n/g, ' ').split('\n')[0] ?? '';
  const colon = /:(\s|$)/.exec(rule);
  const words = rule.slice(colon ? colon.index + 1 : rule.length).match(/(?:\\[ \t]|\S)+/g) ?? [];
  return words.map((word) => word.replace(/\\([ \t#:])/g, '$1').replaceAll('$$', '$'));
}
