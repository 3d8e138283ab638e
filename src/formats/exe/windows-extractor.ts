import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE } from '../../files/file-set.js';
import { MARK } from '../../files/own-executable.js';
import { renderTemplate } from '../../files/templates.js';
import {
  compileScript,
  extraction,
  nsisCommand,
  nsisPath,
  nsisPreamble,
  stageFiles,
} from '../bundle/nsis.js';
import { type Application, type ExecutableWriter, folderName } from './application.js';
import { markAsConsoleProgram } from './portable-executable.js';
import type { BundledProgram } from './shell-extractor.js';

/** Where the words "This program cannot be run in DOS mode" start. NSIS's checksum leaves the headers out. */
const DOS_MESSAGE = 0x4e;

/** Each executable is an NSIS program without pages, which unpacks the application and starts it. */
export function windowsExtractors(
  application: Application,
  program: BundledProgram,
  { makensis, platform }: { makensis: string; platform: string },
): ExecutableWriter {
  return {
    steps: application.commands.map(() => nsisCommand(makensis)),
    write: (system, paths) =>
      system.withScratch(async (scratch) => {
        const entries = [...application.files];
        stageFiles(system, scratch, entries);
        for (const [index, { entry }] of application.commands.entries()) {
          const script = renderTemplate('executable/windows.nsi', {
            preamble: nsisPreamble(platform),
            folder: folderName(application),
            extraction: extraction(entries),
            program: nsisPath(program.path),
            flags: program.flags.join(' '),
            entry: nsisPath(entry),
          });
          const bytes = (await compileScript(system, makensis, scratch, script)).bytes();
          markAsConsoleProgram(bytes);
          bytes.write(MARK.padEnd(38), DOS_MESSAGE);
          system.writeFile(paths[index] as string, Content.of(bytes), EXECUTABLE_MODE);
        }
      }),
  };
}
