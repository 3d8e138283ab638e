import { gzipSync } from 'node:zlib';
import { type FileEntry, FileSet } from '../../files/file-set.js';
import { renderTemplate } from '../../files/templates.js';
import { contentText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { plainText } from '../linux/package.js';
import { type DebPackage, debVersion } from './control.js';

/** The licences that every Debian system has, and that a package points to instead of repeating. */
const COMMON_LICENSES: readonly { file: string; title: RegExp; mention: RegExp }[] = [
  {
    file: 'Apache-2.0',
    title: /Apache License\s+Version 2\.0,/,
    mention: /apache[-_ ]2|Apache (Software )?License/i,
  },
  { file: 'LGPL-3', title: /GNU LESSER GENERAL PUBLIC LICENSE\s+Version 3/, mention: /\bLGPL[- v]*3/i },
  {
    file: 'LGPL-2.1',
    title: /GNU LESSER GENERAL PUBLIC LICENSE\s+Version 2\.1/,
    mention: /\bLGPL[- v]*2\.1/i,
  },
  {
    file: 'LGPL-2',
    title: /GNU LIBRARY GENERAL PUBLIC LICENSE\s+Version 2/,
    mention: /\bLGPL[- v]*2(?!\.1)/i,
  },
  { file: 'GPL-3', title: /GNU GENERAL PUBLIC LICENSE\s+Version 3/, mention: /\bGPL[- v]*3/i },
  { file: 'GPL-2', title: /GNU GENERAL PUBLIC LICENSE\s+Version 2/, mention: /\bGPL[- v]*2/i },
  { file: 'GFDL-1.2', title: /GNU Free Documentation License\s+Version 1\.2/, mention: /\bGFDL[- v]*1\.2/i },
  { file: 'GFDL-1.3', title: /GNU Free Documentation License\s+Version 1\.3/, mention: /\bGFDL[- v]*1\.3/i },
];
/** For a text that names one of them without its version. */
const LICENSE_FAMILIES: Readonly<Record<string, RegExp>> = {
  LGPL: /\bLGPL|GNU (Lesser|Library) General Public/i,
  GPL: /\bGPL|GNU General Public/i,
  GFDL: /\bGFDL|GNU Free Documentation/i,
  Artistic: /as Perl itself/i,
};
/** The shortest of the common licences is longer than this; a notice that only names one is not. */
const FULL_TEXT_LENGTH = 7000;

export interface Authorship {
  upstream: string;
  author?: string;
  licenseFiles: readonly FileEntry[];
}

/** Empty for a file whose encoding is unknown, and which therefore cannot be quoted. */
function licenseText({ path, content }: FileEntry): string {
  try {
    return plainText(contentText(content, path));
  } catch (error) {
    if (error instanceof PkgsetupError && error.code === 'encoding') return '';
    throw error;
  }
}

function licenseDocuments(deb: DebPackage, { upstream, author, licenseFiles }: Authorship): FileSet {
  const files = new FileSet();
  const facts = { 'Upstream name': upstream, Source: deb.url, Author: author, License: deb.license };
  const sections = [
    Object.entries(facts)
      .flatMap(([label, value]) => (value ? `${label}: ${value}` : []))
      .join('\n'),
  ];
  const common = new Set<string>();
  for (const entry of licenseFiles) {
    const text = licenseText(entry);
    const whole =
      text.length > FULL_TEXT_LENGTH ? COMMON_LICENSES.filter(({ title }) => title.test(text)) : [];
    for (const { file } of whole) common.add(file);
    // Such a file may also hold the project's own terms, so it ships beside the copyright file.
    const isBeside = whole.length > 0 || text === '';
    if (isBeside) files.add(entry);
    sections.push(isBeside ? `See ${entry.path} in this folder.` : `${entry.path}:\n\n${text}`);
  }
  const text = sections.join('\n\n');
  for (const { file, mention } of COMMON_LICENSES) if (mention.test(text)) common.add(file);
  for (const [family, mention] of Object.entries(LICENSE_FAMILIES))
    if (mention.test(text) && ![...common].some((file) => file.startsWith(family))) common.add(family);
  const pointers = [...common].map((file) => `\nOn Debian systems, see /usr/share/common-licenses/${file}\n`);
  return files.addData('copyright', `${text}\n${pointers.join('')}`);
}

/** The copyright file and the changelog that Debian asks of every package. */
export function debianDocuments(deb: DebPackage, authorship: Authorship): FileSet {
  const changelog = renderTemplate('deb/changelog.txt', {
    package: deb.name,
    version: debVersion(deb),
    maintainer: deb.maintainer,
    date: new Date(deb.time * 1000).toUTCString().replace('GMT', '+0000'),
  });
  return licenseDocuments(deb, authorship)
    .addData('changelog.Debian.gz', gzipSync(changelog, { level: 9 }))
    .under(`/usr/share/doc/${deb.name}`);
}
