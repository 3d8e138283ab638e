import { DEFAULT_BACKEND } from '../../project/python-facts.js';
import { nativeReader } from './native/reader.js';
import type { BackendReader, ReadRequest } from './reader.js';

/** The backends that pkgsetup reads itself, by the module that `build-backend` names. */
const READERS: Readonly<Record<string, () => Promise<BackendReader>>> = {
  'setuptools.build_meta': async () => (await import('./setuptools/reader.js')).readSetuptools,
  'hatchling.build': async () => nativeReader((await import('./hatchling/reader.js')).readHatchling),
  'flit_core.buildapi': async () => nativeReader((await import('./flit/reader.js')).readFlit),
  'pdm.backend': async () => nativeReader((await import('./pdm/reader.js')).readPdm),
  uv_build: async () => nativeReader((await import('./uv/reader.js')).readUv),
  'poetry.core.masonry.api': async () => nativeReader((await import('./poetry/reader.js')).readPoetry),
};

export async function readerFor({ buildSystem, scriptLayer }: ReadRequest): Promise<BackendReader> {
  // A setup.config that lists the contents follows setuptools' rules, whichever backend the project names.
  const listsContents = scriptLayer.packages ?? scriptLayer.modules;
  const [module = ''] = (listsContents ? DEFAULT_BACKEND : buildSystem.backend).split(':');
  const isStock = listsContents || buildSystem.backendPath.length === 0;
  const load = isStock && Object.hasOwn(READERS, module) ? READERS[module] : undefined;
  if (load) return load();
  const { readThroughHooks } = await import('./pep517/reader.js');
  return (request, reading) => readThroughHooks(request, reading, 'pyproject.toml names it');
}
