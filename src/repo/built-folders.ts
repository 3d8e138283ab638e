import { dirname, join } from 'node:path';
import { statOf } from '../files/listings.js';
import { LEDGER_NAME, NODE_RECORD_NAME, WORK_FOLDER_MARK } from '../files/own-output.js';
import { readText } from '../files/text.js';
import { parseLedger } from '../output/ledger.js';
import { PkgsetupError } from '../project/errors.js';

function writtenBy(folder: string): Set<string> {
  try {
    return new Set(parseLedger(readText(join(folder, LEDGER_NAME)), folder).keys());
  } catch (error) {
    // A ledger that can't be read is its own member's fault, and must not stop the others.
    if (error instanceof PkgsetupError) return new Set();
    throw error;
  }
}

/** Tells the copies that pkgsetup made of a project, such as its build/lib, from the projects under `root`. */
export function builtFolders(root: string): (folder: string) => boolean {
  const ledgers = new Map<string, Set<string>>();
  return (folder) => {
    if (folder !== root && statOf(join(folder, NODE_RECORD_NAME))) return true;
    const manifests = ['package.json', 'pyproject.toml', 'setup.py'].map((name) => join(folder, name));
    for (let above = dirname(folder); above.length > root.length; above = dirname(above)) {
      if (statOf(join(above, WORK_FOLDER_MARK))) return true;
      const written = ledgers.get(above) ?? writtenBy(above);
      ledgers.set(above, written);
      if (manifests.some((path) => written.has(path))) return true;
    }
    return false;
  };
}
