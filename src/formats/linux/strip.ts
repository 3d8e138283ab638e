import { join } from 'node:path';
import { Content } from '../../files/content.js';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import type { System } from '../../host/system.js';

/** Takes the symbols out of one compiled module. The command runs in a scratch folder, and writes `output`. */
export interface StripJob {
  entry: FileEntry;
  command: string[];
  output: string;
}

export function stripJobs(program: string, modules: Iterable<FileEntry>): StripJob[] {
  return [...modules].map((entry, index) => {
    const output = `stripped-${index}`;
    // The build ID is a hash of the debug information, which names the project's folder.
    const sections = ['--remove-section=.comment', '--remove-section=.note.gnu.build-id'];
    const command = [program, '--strip-unneeded', ...sections, '-o', output, entry.content.source ?? ''];
    return { entry, command, output };
  });
}

/** `files` with the stripped modules, which last as long as `scratch` does. */
export async function stripModules(
  system: System,
  scratch: string,
  files: FileSet,
  jobs: readonly StripJob[],
): Promise<FileSet> {
  const stripped = new FileSet(files);
  for (const { entry, command, output } of jobs) {
    await system.run(command, { cwd: scratch });
    stripped.add({ ...entry, content: Content.file(join(scratch, output)) });
  }
  return stripped;
}
