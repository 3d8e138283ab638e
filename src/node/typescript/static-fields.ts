const TOP_LEVEL_CLASS = /^(?:export )?class ([\w$]+)\b.*\{\n[\s\S]*?^\}$/gm;
const STATIC_BLOCK = /^ {2}static \{\n([\s\S]*?)^ {2}\}\n/gm;

/**
 * For targets before ES2022, tsc sets static fields after the class exists, and esbuild while it is being made.
 * Modules that import each other can depend on the first, so this moves them there in esbuild's output.
 */
export function withLateStaticFields(code: string): string {
  return code.replace(TOP_LEVEL_CLASS, (text, name: string) => {
    const bodies = [...text.matchAll(STATIC_BLOCK)].map(([, body = '']) => body);
    // Inside a template, indentation says nothing; private names and `super` work only in the class.
    const endsInTemplate = [text, ...bodies].some((part) => part.split('`').length % 2 === 0);
    if (bodies.length === 0 || endsInTemplate || bodies.some((body) => /#\w|\bsuper\b/.test(body)))
      return text;
    const calls = bodies.map((body) => `(function () {\n${body}}).call(${name});`);
    return [text.replace(STATIC_BLOCK, ''), ...calls].join('\n');
  });
}
