import { join } from 'node:path';
import { writeArchives } from '../../archive/write.js';
import { Content } from '../../files/content.js';
import { EXECUTABLE_MODE } from '../../files/file-set.js';
import { MARK } from '../../files/own-executable.js';
import { parentOf } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import { shellQuote } from '../../project/words.js';
import { type Application, type ExecutableWriter, folderName } from './application.js';

/** Most of the archive is machine code, on which the usual level takes three times as long to save a tenth. */
const LEVEL = 1;

/** How to start an interpreter that is among the application's files. */
export interface BundledProgram {
  path: string;
  flags: string[];
}

/** Each executable is a short sh script followed by a tar.gz of the application. */
export function shellExtractors(
  application: Application,
  program: BundledProgram,
  time: number,
): ExecutableWriter {
  const header = (folder: string, entry: string, firstLine: number): string =>
    renderTemplate('executable/posix.sh', {
      mark: MARK,
      folder,
      firstLine: String(firstLine),
      programFolder: shellQuote(parentOf(program.path)),
      program: shellQuote(program.path),
      flags: program.flags.map(shellQuote).join(' '),
      entry: shellQuote(entry),
    });
  return {
    steps: [],
    write: (system, paths) =>
      system.withScratch(async (scratch) => {
        const folder = folderName(application);
        const archive = join(scratch, 'files');
        const entries = [...application.files.under(folder)];
        await writeArchives(system, [{ path: archive, format: 'gztar' }], entries, {
          time,
          folders: false,
          level: LEVEL,
        });
        for (const [index, { entry }] of application.commands.entries()) {
          const sink = system.open(paths[index] as string, EXECUTABLE_MODE);
          try {
            sink.write(Buffer.from(header(folder, entry, header(folder, entry, 0).split('\n').length)));
            for (const chunk of Content.file(archive).chunks()) sink.write(chunk);
          } finally {
            sink.close();
          }
        }
      }),
  };
}
