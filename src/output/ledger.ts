import { join, relative, resolve, sep } from 'node:path';
import { LEDGER_NAME } from '../files/own-output.js';
import { toSlashes } from '../files/paths.js';
import { parseJson } from '../files/text.js';
import { PkgsetupError } from '../project/errors.js';
import { isRecord } from '../project/project.js';

/** `proofs` and `originals` came later. A version that does not know them can still use the list. */
const LEDGER_VERSION = 1;

/** The ledger's owners that are not commands: objects and caches, and binaries among the sources. */
export const TEMPORARY = 'temporary';
export const IN_PLACE = 'in-place';

export interface Written {
  command: string;
  /** See proof.ts. Empty in an old ledger, and until the file is written. */
  proof: string;
  /** For a copy outside the build folder: the file or folder without which it may be the only one left. */
  original?: string;
}

/** By absolute path. */
export type Ledger = Map<string, Written>;

export function parseLedger(text: string | undefined, folder: string): Ledger {
  if (text === undefined) return new Map();
  const file = join(folder, LEDGER_NAME);
  const json = parseJson(text, file);
  if (!isRecord(json) || json.version !== LEDGER_VERSION || !isRecord(json.files)) {
    throw new PkgsetupError('config', 'this version of pkgsetup cannot read it', {
      file,
      hint: 'Upgrade pkgsetup, or remove the file together with the built files beside it.',
    });
  }
  const ledger: Ledger = new Map();
  for (const [command, paths] of Object.entries(json.files)) {
    if (!Array.isArray(paths)) continue;
    const listed = isRecord(json.proofs) ? json.proofs[command] : undefined;
    const proofs = Array.isArray(listed) && listed.length === paths.length ? listed : [];
    for (let index = 0; index < paths.length; index++) {
      const path = String(paths[index]);
      const isPlain = sep === '/' && !/(^|\/)[./]/.test(path);
      ledger.set(isPlain ? `${folder}/${path}` : resolve(folder, path), {
        command,
        proof: String(proofs[index] ?? ''),
      });
    }
  }
  for (const [path, original] of Object.entries(isRecord(json.originals) ? json.originals : {})) {
    const written = ledger.get(resolve(folder, path));
    if (written) written.original = resolve(folder, String(original));
  }
  return ledger;
}

export function formatLedger(ledger: Ledger, folder: string): string {
  const stored = (path: string): string =>
    toSlashes(path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : relative(folder, path));
  const files: Record<string, string[]> = {};
  const proofs: Record<string, string[]> = {};
  const originals: [string, string][] = [];
  for (const path of [...ledger.keys()].sort()) {
    const { command, proof, original } = ledger.get(path) as Written;
    files[command] ??= [];
    files[command].push(stored(path));
    proofs[command] ??= [];
    proofs[command].push(proof);
    if (original) originals.push([stored(path), stored(original)]);
  }
  const more = originals.length > 0 && { originals: Object.fromEntries(originals) };
  return `${JSON.stringify({ version: LEDGER_VERSION, files, proofs, ...more }, null, 1)}\n`;
}
