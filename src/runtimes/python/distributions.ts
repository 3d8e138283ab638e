import { pathToFileURL } from 'node:url';
import * as pep440 from '@renovatebot/pep440';
import { Content } from '../../files/content.js';
import { FileSet } from '../../files/file-set.js';
import { type Layout, schemePath } from '../../install/layout.js';
import type { Payload } from '../../install/payload.js';
import type { Scheme } from '../../install/scheme.js';
import { PkgsetupError } from '../../project/errors.js';
import { fieldValues, parseMetadata } from '../../project/metadata-reader.js';
import type { InstallSource, Prebuilt } from '../distributions.js';
import type { Runtimes } from '../runtimes.js';
import { checkWheelTag } from './wheel-compatibility.js';
import { parseWheelName, readWheel, type Wheel } from './wheel-reader.js';

const WHEEL_SUFFIX = /\.whl$/i;

export async function anticipate({ path }: InstallSource, runtimes: Runtimes): Promise<void> {
  if (!WHEEL_SUFFIX.test(path)) return;
  // A failure is reported by whoever asks for the interpreter next.
  (await runtimes.get('python')).interpreter().catch(() => {});
}

function splitLibraries({ payload, inOtherLibrary }: Wheel, layout: Layout, scheme: Scheme): Layout {
  const [own, other] = payload.pure ? [scheme.purelib, scheme.platlib] : [scheme.platlib, scheme.purelib];
  if (own === other || inOtherLibrary.size === 0) return layout;
  const lib = new FileSet(layout.lib);
  const moved = payload.lib.filter(({ path }) => inOtherLibrary.has(path));
  for (const { path } of moved.under(schemePath(scheme, own))) lib.delete(path);
  return { ...layout, lib: lib.addAll(moved.under(schemePath(scheme, other))) };
}

export async function readPrebuilt(
  archive: FileSet,
  { shown }: InstallSource,
  runtimes: Runtimes,
): Promise<Prebuilt | undefined> {
  const isWheel =
    WHEEL_SUFFIX.test(shown) || archive.paths().some((path) => /^[^/]+\.dist-info\/WHEEL$/.test(path));
  if (!isWheel) return undefined;
  const { tag } = parseWheelName(shown);
  const wheel = readWheel(archive, shown);
  const python = await runtimes.get('python');
  await checkWheelTag(python.setting.host, await python.interpreter(), tag, shown);
  return { payload: wheel.payload, relocate: (layout, scheme) => splitLibraries(wheel, layout, scheme) };
}

function directUrl({ path, isFolder }: InstallSource): string {
  const url = pathToFileURL(path).href;
  if (isFolder) return JSON.stringify({ dir_info: {}, url });
  const sha256 = Content.file(path).sha256().toString('hex');
  return JSON.stringify({ archive_info: { hash: `sha256=${sha256}`, hashes: { sha256 } }, url });
}

export async function accept(payload: Payload, source: InstallSource, runtimes: Runtimes): Promise<void> {
  const { fields } = parseMetadata(payload.metadata.get('METADATA')?.content.bytes().toString() ?? '');
  const [range] = fieldValues(fields, 'Requires-Python');
  const { executable, markers } = await (await runtimes.get('python')).interpreter();
  // As for pip, a release candidate counts as its release, and a range that can't be read excludes nothing.
  const version = /^[\d.]*\d/.exec(markers.python_full_version ?? '')?.[0] ?? '';
  if (range && pep440.validRange(range) && !pep440.satisfies(version, range)) {
    throw new PkgsetupError(
      'incompatible',
      `${payload.name} needs Python ${range}, and ${executable} is ${version}`,
      {
        file: source.shown,
        hint: 'Name another interpreter with --python.',
      },
    );
  }
  payload.metadata.addData('direct_url.json', directUrl(source));
}
