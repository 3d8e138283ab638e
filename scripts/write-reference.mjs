// Writes docs/reference.md and the JSON Schema from the built CLI's own declarations. `--check` only compares.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './constants.mjs';

function ask(...args) {
  const command = [join(root, 'dist/cli.js'), '--json', '--no-user-cfg', ...args];
  const env = { PKGSETUP_SYSTEM_CFG: join(root, 'none') };
  return JSON.parse(execFileSync(process.execPath, command, { cwd: root, env, encoding: 'utf8' })).commands[0]
    .result;
}

const cell = (text) => text.trim().replace(/[|*<_]/g, '\\$&');
const table = (heads, rows) =>
  [heads, heads.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
const optionTable = (options) =>
  table(
    ['option', 'meaning'],
    options.map(([flags, text]) => [`\`${flags.trim().replaceAll('|', '\\|')}\``, cell(text)]),
  );
const sentence = (text) => `${text[0].toUpperCase()}${cell(text.slice(1))}.`;

function typeOf(schema) {
  if (schema.anyOf) return [...new Set(schema.anyOf.map(typeOf))].join(' or ');
  return [schema.type ?? (schema.enum ? 'string' : 'any')].flat().join(' or ');
}

const { commands, globalOptions } = ask('--help-commands');
const schema = ask('config', '--schema');
const keys = Object.entries(schema.properties).filter(([, { description }]) => description);
const reference = [
  '# Reference',
  '`npm run docs` generates this page from the declarations that the program itself runs on.',
  'In setup.cfg, `--foo-bar` is `foo_bar` or `foo-bar` under the name of its command; under `options` in a setup.config it is also `fooBar`. Every switch has a `--no-` form.',
  commands.map(({ name }) => `[${name}](#${name})`).join(' · '),
  '## Keys',
  table(
    ['key', 'type', 'meaning'],
    keys.map(([key, value]) => [`\`${key}\``, typeOf(value), cell(value.description)]),
  ),
  '`commands` (`cmdclass`) and `hooks` hold code: see [Extending](extending.md).',
  '## Global options',
  optionTable(globalOptions),
  '## Commands',
  ...commands.flatMap(({ name, usage, description, aliases, options }) => [
    `### ${name}`,
    `\`${usage}\`: ${sentence(description)}${aliases.map((alias) => ` Also \`${alias}\`.`).join('')}`,
    ...(options.length > 0 ? [optionTable(options)] : []),
  ]),
].join('\n\n');

const files = {
  'docs/reference.md': reference,
  'docs/setup.config.schema.json': JSON.stringify(schema, null, 1),
};
for (const [file, text] of Object.entries(files)) {
  const path = join(root, file);
  if (!process.argv.includes('--check')) writeFileSync(path, `${text}\n`);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== `${text}\n`) {
    console.error(`${file} is out of date: run npm run docs`);
    process.exitCode = 1;
  }
}
