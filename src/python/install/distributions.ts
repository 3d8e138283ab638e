import { pathToFileURL } from 'node:url';
import { Content } from '../../files/content.js';
import { FileSet } from '../../files/file-set.js';
import { lenientText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { fieldValues, parseMetadata } from '../../project/metadata-reader.js';
import type { DistributionSupport, InstallSource, Prebuilt } from '../../runtime/installing.js';
import { type Layout, schemePath } from '../../target/layout.js';
import type { Payload } from '../../target/payload.js';
import type { Scheme } from '../../target/scheme.js';
import type { ChosenPython } from '../interpreter.js';
import { isValidSpecifiers, satisfies } from '../metadata/specifiers.js';
import { checkWheelTag } from '../wheel/compatibility.js';
import { parseWheelName, readWheel, type Wheel } from '../wheel/reader.js';

const WHEEL_SUFFIX = /\.whl$/i;

function splitLibraries({ payload, inOtherLibrary }: Wheel, layout: Layout, scheme: Scheme): Layout {
  const [own, other] = payload.pure ? [scheme.purelib, scheme.platlib] : [scheme.platlib, scheme.purelib];
  if (own === other || inOtherLibrary.size === 0) return layout;
  const lib = new FileSet(layout.lib);
  const moved = payload.lib.filter(({ path }) => inOtherLibrary.has(path));
  for (const { path } of moved.under(schemePath(scheme, own))) lib.delete(path);
  return { ...layout, lib: lib.addAll(moved.under(schemePath(scheme, other))) };
}

async function readPrebuilt(
  python: ChosenPython,
  archive: FileSet,
  { shown }: InstallSource,
): Promise<Prebuilt | undefined> {
  const isWheel =
    WHEEL_SUFFIX.test(shown) || archive.paths().some((path) => /^[^/]+\.dist-info\/WHEEL$/.test(path));
  if (!isWheel) return undefined;
  const { tag } = parseWheelName(shown);
  const wheel = readWheel(archive, shown);

  await checkWheelTag(python.setting.host, await python.interpreter(), tag, shown);
  return { payload: wheel.payload, relocate: (layout, scheme) => splitLibraries(wheel, layout, scheme) };
}

function directUrl({ path, isFolder }: InstallSource): string {
  const url = pathToFileURL(path).href;
  if (isFolder) return JSON.stringify({ dir_info: {}, url });
  const sha256 = Content.file(path).sha256().toString('hex');
  return JSON.stringify({ archive_info: { hash: `sha256=${sha256}`, hashes: { sha256 } }, url });
}

async function accept(python: ChosenPython, payload: Payload, source: InstallSource): Promise<void> {
  const { fields } = parseMetadata(lenientText(payload.metadata.get('METADATA')?.content, 'METADATA') ?? '');
  const [range] = fieldValues(fields, 'Requires-Python');
  const { executable, markers } = await python.interpreter();
  // As for pip, a release candidate counts as its release, and a range that can't be read excludes nothing.
  const version = /^[\d.]*\d/.exec(markers.python_full_version ?? '')?.[0] ?? '';
  if (range && isValidSpecifiers(range) && !satisfies(version, range)) {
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

export function distributionSupport(python: ChosenPython): DistributionSupport {
  return {
    anticipate({ path }) {
      // A failure is reported by whoever asks for the interpreter next.
      if (WHEEL_SUFFIX.test(path)) python.interpreter().catch(() => {});
    },
    readPrebuilt: (archive, source) => readPrebuilt(python, archive, source),
    accept: (payload, source) => accept(python, payload, source),
  };
}
