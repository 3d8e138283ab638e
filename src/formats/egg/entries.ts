import { FileSet } from '../../files/file-set.js';
import { leadsOutside, nameOf } from '../../files/paths.js';
import { renderTemplate } from '../../files/templates.js';
import { scanText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Payload } from '../../target/payload.js';

const COMPILED = /(\.[^./]+)?\.(so|pyd)$/;

/** Code that looks for files beside itself fails inside a zip file. */
function looksZipSafe(lib: FileSet): boolean {
  return ![...lib].some(
    ({ path, content }) => path.endsWith('.py') && /\b__(file|path)__\b/.test(scanText(content)),
  );
}

/** What an egg holds: the library and the data at its top, and all else in EGG-INFO. */
export function eggFiles({ lib, data, scripts }: Payload, eggInfo: FileSet): FileSet {
  const stray = data.paths().find(leadsOutside);
  if (stray) {
    throw new PkgsetupError('config', `an egg can't install a file at ${stray}`, {
      key: 'dataFiles',
      hint: 'Give it a folder relative to the install base, or make a deb, an rpm or a bdist archive.',
    });
  }
  const files = new FileSet(data).addAll(lib);
  const info = new FileSet(eggInfo).addAll(scripts.under('scripts'));
  const compiled = lib.paths().filter((path) => COMPILED.test(path));
  for (const path of compiled) {
    const loader = path.replace(COMPILED, '.py');
    if (!files.has(loader))
      files.addData(
        loader,
        renderTemplate('python/egg-loader.py.txt', { name: JSON.stringify(nameOf(path)) }),
      );
  }
  if (compiled.length > 0) info.addData('native_libs.txt', `${compiled.join('\n')}\n`);
  if (!info.has('zip-safe') && !info.has('not-zip-safe'))
    info.addData(compiled.length === 0 && looksZipSafe(lib) ? 'zip-safe' : 'not-zip-safe', '\n');
  return files.addAll(info.under('EGG-INFO'));
}
