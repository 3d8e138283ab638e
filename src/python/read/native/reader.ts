import type { Layer } from '../../../config/keys.js';
import type { TomlFile } from '../../../config/toml-file.js';
import { SourceTree } from '../../../files/source-tree.js';
import type { BackendReader, ReadRequest } from '../reader.js';
import { USE_BACKEND } from '../reader.js';
import type { Reading } from '../reading.js';
import { Unsupported } from '../unsupported.js';
import { NativeBackend } from './backend.js';
import type { BackendRules } from './rules.js';

export interface NativeRequest extends ReadRequest {
  toml: TomlFile;
  /** For finding the readme, the licences and the version. */
  tree: SourceTree;
}

/** Reads one backend's project, or throws `Unsupported`. What changes the files must be checked here, not later. */
export type NativeReader = (
  request: NativeRequest,
  reading: Reading,
) => Promise<{ layer: Layer; rules: BackendRules }>;

/** The reader that tries `read`, and hands over what it can't match. */
export function nativeReader(read: NativeReader): BackendReader {
  return async (request, reading) => {
    const { root, toml, listings, reporter, hasScript } = request;
    try {
      if (request.useBackend) throw new Unsupported(USE_BACKEND);
      const tree = new SourceTree(root, { warn: () => {}, listings });
      const { layer, rules } = await read({ ...request, toml: toml as TomlFile, tree }, reading);
      return {
        backend: new NativeBackend(rules, reporter),
        layer,
        // These backends read no setup.cfg, so a description that was left there says nothing.
        projectLayer: {},
        facts: { setuptools: hasScript ? undefined : reading.facts },
      };
    } catch (error) {
      if (!(error instanceof Unsupported)) throw error;
      return (await import('../pep517/reader.js')).readThroughHooks(request, reading, error.message);
    }
  };
}
