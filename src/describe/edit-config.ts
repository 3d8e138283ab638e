import { createTwoFilesPatch } from 'diff';
import { configPaths } from '../config/configuration.js';
import { editIni, type IniEdit } from '../config/ini-edit.js';
import type { CommandContext } from '../engine/command.js';
import type { OptionSpecs } from '../engine/options.js';
import { displayPath } from '../files/paths.js';
import { checkTextSize, decodeVerbatim, encodeLike } from '../files/text.js';
import { PkgsetupError } from '../project/errors.js';

export const FILE_CHOICE_OPTIONS = {
  globalConfig: { type: 'boolean', short: 'g', description: 'edit the system file, /etc/pkgsetup.cfg' },
  userConfig: { type: 'boolean', short: 'u', description: 'edit the personal file, ~/.pkgsetup.cfg' },
  filename: {
    type: 'path',
    short: 'f',
    valueName: 'file',
    description: 'edit this file (default: setup.cfg)',
  },
} as const satisfies OptionSpecs;

type Editor = CommandContext<typeof FILE_CHOICE_OPTIONS>;

export interface EditResult {
  file: string;
  /** A unified diff; empty if the file already said so. */
  diff: string;
}

export function chosenFile({ options, root, host }: Editor): string {
  const paths = configPaths({ root, env: host.env, home: host.home });
  const chosen = [
    options.globalConfig && paths.system,
    options.userConfig && paths.personal,
    options.filename,
  ].filter(Boolean);
  if (chosen.length <= 1) return chosen[0] || paths.project;
  throw new PkgsetupError('usage', 'more than one file is chosen', {
    hint: 'Give only one of --global-config, --user-config and --filename.',
  });
}

/** Applies `edits` to the chosen file, and shows the difference. */
export async function editConfig(context: Editor, edits: readonly IniEdit[]): Promise<EditResult> {
  const { host, report, root } = context;
  const file = chosenFile(context);
  const name = displayPath(root, file);
  let [before, after] = ['', ''];
  await host.edit(file, (present) => {
    checkTextSize(present?.size ?? 0, name);
    const original = present?.bytes() ?? Buffer.alloc(0);
    before = decodeVerbatim(original, name);
    after = edits.reduce((text, edit) => editIni(text, name, edit), before);
    return after === before ? undefined : encodeLike(original, after, name);
  });
  if (after === before) {
    report.note(`${name} needs no change`);
    return { file, diff: '' };
  }
  const [old = '', changed = ''] = [before, after].map((text) =>
    text.replace(/\r\n?/g, '\n').replace(/(?<=[^\n])$/, '\n'),
  );
  const diff = createTwoFilesPatch(name, name, old, changed, undefined, undefined, { context: 1 })
    .replace(/^[\s\S]*?(?=^--- )/m, '')
    .replace(/^(.\s*(?:password|token|otp)\s*[=:]\s*).+/gim, '$1***')
    .replace(/(?<=:\/\/)[^/\s]+@/g, '***@');
  report.note(diff.trimEnd());
  return { file, diff };
}
