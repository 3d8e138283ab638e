import { FILE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { leadsOutside } from '../../files/paths.js';
import { formatMetadata, type MetadataField } from '../../project/core-metadata.js';
import { PkgsetupError } from '../../project/errors.js';
import { fileStem } from '../../python/metadata/names.js';
import { recordContent } from '../../python/wheel/record.js';
import { formatTag, type WheelTag } from '../../python/wheel/tag.js';
import type { Payload } from '../../target/payload.js';

export function wheelName(payload: Payload, tag: WheelTag, build?: string): string {
  return `${[fileStem(payload), ...(build ? [build] : []), formatTag(tag)].join('-')}.whl`;
}

function wheelFile(payload: Payload, tag: WheelTag, build?: string): string {
  return formatMetadata([
    ['Wheel-Version', '1.0'],
    ['Generator', `pkgsetup (${PKGSETUP_VERSION})`],
    ['Root-Is-Purelib', String(payload.pure)],
    ...(build ? [['Build', build] as MetadataField] : []),
    ...tag.python
      .split('.')
      .flatMap((python) =>
        tag.platform
          .split('.')
          .map((platform): MetadataField => ['Tag', formatTag({ ...tag, python, platform })]),
      ),
  ]);
}

/** The entries of a wheel in their order: .dist-info last, and RECORD last in it. */
export function wheelEntries(payload: Payload, tag: WheelTag, build?: string): FileEntry[] {
  const stray = payload.data.paths().find(leadsOutside);
  if (stray) {
    throw new PkgsetupError('config', `a wheel can't install a file at ${stray}`, {
      key: 'dataFiles',
      hint: 'Give it a folder relative to the install base, or make a deb, an rpm or a bdist archive.',
    });
  }
  const stem = fileStem(payload);
  const info = new FileSet(payload.metadata).addData('WHEEL', wheelFile(payload, tag, build));
  const entries = [
    ...payload.lib,
    ...(['data', 'headers', 'scripts'] as const).flatMap((part) => [
      ...payload[part].under(`${stem}.data/${part}`),
    ]),
    ...info.under(`${stem}.dist-info`),
  ];
  const path = `${stem}.dist-info/RECORD`;
  return [...entries, { path, content: recordContent(entries, [path]), mode: FILE_MODE }];
}
