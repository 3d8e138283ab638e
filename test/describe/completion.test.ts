import { expect, test } from 'vitest';
import { testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const CUSTOM = {
  'setup.config.mjs': `export default { commands: { stamp: { description: "it's $(touch ran) \\\\", options: { inkColour: { type: 'string', choices: ['red'], description: "\`touch ran\` '" } }, run() {} } } };`,
};

const ASK = {
  bash: (box, line) =>
    box.tool([
      'bash',
      '-c',
      'source ./script; COMP_LINE=$0; COMP_POINT=$(printf %s "$0" | wc -c); _pkgsetup; printf "%s\\n" "$' +
        '{COMPREPLY[@]}"',
      line,
    ]),
  fish: (box, line) => box.tool(['fish', '--no-config', '-c', 'source ./script; complete -C $argv[1]', line]),
  // zsh completes only in its line editor, so a pseudo-terminal types the line and a tab.
  zsh: (box, line) =>
    box.tool(
      [
        'zsh',
        '-fc',
        `zmodload zsh/zpty; zpty z zsh -fi
zpty -w z 'autoload -U compinit; compinit -uD; source ./script; pkgsetup() { print -l -- "$@" > typed; }; PS1=RE""ADY'
zpty -r z seen '*READY*'; zpty -w z "$0"$'\\t'; zpty -w z exit; zpty -r z >/dev/null; cat typed`,
        line,
      ],
      { env: { TERM: 'xterm' } },
    ),
};

for (const [shell, ask] of Object.entries(ASK)) {
  testWith(shell, `${shell} completes commands, their options and their values`, () => {
    const box = sandbox(CUSTOM);
    box.write({ script: box.run(['completion', shell]).stdout });
    expect(ask(box, 'pkgsetup sdi')).toMatch(/^sdist\b/m);
    expect(ask(box, 'pkgsetup clean sdist --no-pr')).toMatch(/^--no-prune\b/m);
    expect(ask(box, 'pkgsetup sdist clean --no-pr')).not.toContain('--no-prune');
    expect(ask(box, 'pkgsetup build --dry')).toMatch(/^--dry-run\b/m);
    expect(ask(box, 'pkgsetup bdist --formats=whe')).toMatch(/wheel\b/);
    expect(ask(box, 'pkgsetup stamp --ink-colour r')).toMatch(/^red\b/m);
    expect(box.exists('ran')).toBe(false);
  });
}

test('an unknown shell is wrong usage', () => {
  expect(sandbox().fails('completion bsh', 2)).toContain("Did you mean 'bash'?");
});
