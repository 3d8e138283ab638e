import type { FileSet } from '../../files/file-set.js';
import { PkgsetupError } from '../../project/errors.js';
import { someOf } from '../../project/words.js';

const DEVICE = /^(con|prn|aux|nul|(com|lpt)[1-9])(\.|$)/i;

function faultOf(name: string): string | undefined {
  const forbidden = /[<>:"|?*\\\p{Cc}]/u.exec(name)?.[0];
  if (forbidden) return `holds ${JSON.stringify(forbidden)}`;
  if (/[. ]$/.test(name)) return 'a name ends in a dot or a space';
  return DEVICE.test(name) ? 'is the name of a device' : undefined;
}

/** Refuses the files that Windows would drop, rename or write over one another. */
export function checkWindowsFiles(files: FileSet): void {
  const byFoldedPath = new Map<string, string>();
  const problems = [...files].flatMap(({ path, link }) => {
    const twin = byFoldedPath.get(path.toLowerCase());
    byFoldedPath.set(path.toLowerCase(), path);
    const fault =
      path.split('/').map(faultOf).find(Boolean) ??
      (twin && `differs only in case from ${twin}`) ??
      (link && 'is a symbolic link');
    return fault ? [`${JSON.stringify(path)} (${fault})`] : [];
  });
  if (problems.length === 0) return;
  throw new PkgsetupError('file-name', `Windows can't hold ${someOf(problems)}`, {
    hint: 'Rename each of them, or leave it out of the package.',
  });
}
