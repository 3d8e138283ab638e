import { PkgsetupError } from '../project/errors.js';
import { type ManifestRule, parseManifestTemplate } from './manifest-template.js';

/** The rules of a MANIFEST.in. With `passOver`, a line that is no rule goes to it, as setuptools only warns of one. */
export function readManifestRules(
  text: string,
  file: string,
  passOver?: (fault: PkgsetupError) => void,
): ManifestRule[] {
  for (const lines = text.split('\n'); ; ) {
    try {
      return parseManifestTemplate(lines.join('\n'), file, passOver !== undefined);
    } catch (error) {
      if (!passOver || !(error instanceof PkgsetupError) || !error.line || !lines[error.line - 1])
        throw error;
      passOver(error);
      lines[error.line - 1] = '';
    }
  }
}
