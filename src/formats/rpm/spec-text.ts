import { badValue, type Origin } from '../../project/origin.js';

/** rpmbuild looks for these at the start of a line after it has expanded the macros, so no escape hides them. */
const DIRECTIVE =
  /^\s*%(?:(?:el)?ifn?(?:arch|os)?|else|endif|include)\b|^%(?:package|description|prep|conf|generate_buildrequires|build|install|check|clean|files|changelog|(?:pre|post)(?:un)?(?:trans)?|verifyscript|(?:trans)?(?:file)?trigger\w*|sepolicy|patchlist|sourcelist|end)(?:\s|$)/i;
const ZERO_WIDTH_SPACE = '\u200b';

/** Text that expands to itself. An empty macro keeps a backslash from joining lines or hiding a `%`. */
export function literal(text: string): string {
  return text.replaceAll('%', '%%').replace(/\\(?=%|$)/gm, '\\%{nil}');
}

/** Lines for people to read. One that rpmbuild would drop as a comment, or obey, starts with an invisible character. */
export function prose(text: string): string {
  const lines = text
    .split('\n')
    .map((line) => (/^\s*#/.test(line) || DIRECTIVE.test(line) ? ZERO_WIDTH_SPACE + line : line));
  return literal(lines.join('\n'));
}

/** A section such as `%post` that holds `script` unchanged, run by the interpreter of its `#!` line. */
export function scriptletSection(section: string, script: string, origin: Origin): string {
  const clash = script.split('\n').find((line) => DIRECTIVE.test(line));
  if (clash !== undefined) {
    const hint = 'Write the script so that no line starts with that word.';
    throw badValue(origin, `rpmbuild would read the line '${clash.trim()}' as part of the spec`, hint);
  }
  const [first = '', ...rest] = /^#!\s*(.*)/.exec(script)?.[1]?.trim().split(/\s+/) ?? [];
  const words = first.endsWith('/env') ? rest.filter((word) => word !== '-S') : [first, ...rest];
  const command = words.join(' ').replace(/^(?=[^/])/, '/usr/bin/');
  if (!/^[\w/.+= -]*$/.test(command))
    throw badValue(origin, `rpm cannot start '${command}'`, "Put a plain path in the script's #! line.");
  const flag = ['', '/bin/sh'].includes(command) ? '' : ` -p "${command}"`;
  return `%${section}${flag}\n${literal(script.trimEnd())}\n\n`;
}

const ENTRY_START =
  /^\* +(Mon|Tue|Wed|Thu|Fri|Sat|Sun) +[A-Z][a-z]{2} +\d\d? +(\d\d:\d\d:\d\d +\S+ +)?\d{4} +\S/;

/** The `%changelog` section. Text that does not start with an entry's heading becomes one entry, under `heading`. */
export function changelogSection(text: string, heading: string, origin: Origin): string {
  const lines = text.split('\n').map((line) => line.trim());
  const entries = /^\* +\w+ +\w+ +\d/.test(text)
    ? lines
    : [heading, ...lines.map((line) => line.replace(/^\*/, '-'))];
  const written = entries.filter(Boolean);
  const bad = written.find(
    (line, index) => line[0] === '*' && (!ENTRY_START.test(line) || (written[index + 1] ?? '*')[0] === '*'),
  );
  if (bad !== undefined) {
    const hint =
      "Start each entry like '* Mon Jan 15 2024 Name <name@example.org> - 1.0-1', with its changes below.";
    throw badValue(origin, `'${bad}' does not start a changelog entry`, hint);
  }
  return `%changelog\n${prose(entries.join('\n'))}\n`;
}
