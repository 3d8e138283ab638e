import { parentOf } from '../../files/paths.js';
import { type LinuxPackage, versionText } from '../linux/package.js';

const RELATION_FIELDS = ['Depends', 'Recommends', 'Suggests', 'Conflicts', 'Replaces', 'Provides'] as const;
export const SCRIPT_NAMES = ['preinst', 'postinst', 'prerm', 'postrm'] as const;
export type MaintainerScripts = Partial<Record<(typeof SCRIPT_NAMES)[number], string>>;

export interface DebPackage extends LinuxPackage {
  maintainer: string;
  section: string;
  relations: Record<(typeof RELATION_FIELDS)[number], string[]>;
  scripts: MaintainerScripts;
}

export function debVersion({ version, release }: Pick<LinuxPackage, 'version' | 'release'>): string {
  return `${versionText(version)}-${release}`;
}

export function debFileName({ name, version, release, architecture }: LinuxPackage): string {
  return `${name}_${version.text}-${release}_${architecture?.deb ?? 'all'}.deb`;
}

/** In KiB, as dpkg-gencontrol counts: each file rounded up, and one for each link and folder. */
function installedSize({ files }: LinuxPackage): number {
  const folders = new Set<string>();
  let size = 0;
  for (const { path, content, link } of files) {
    size += link === undefined ? Math.ceil(content.size / 1024) : 1;
    for (let folder = parentOf(path); folder && !folders.has(folder); folder = parentOf(folder))
      folders.add(folder);
  }
  return size + folders.size;
}

/** A field goes on in indented lines. A dot stands for an empty one, so a line that starts with a dot moves in. */
function continuationLine(line: string): string {
  const text = line.replaceAll('\t', '    ').trimEnd();
  return text === '' ? ' .' : text.startsWith('.') ? `  ${text}` : ` ${text}`;
}

export function controlText(deb: DebPackage): string {
  const fields = {
    Package: deb.name,
    Version: debVersion(deb),
    Architecture: deb.architecture?.deb ?? 'all',
    Maintainer: deb.maintainer,
    'Installed-Size': String(installedSize(deb)),
    ...Object.fromEntries(RELATION_FIELDS.map((field) => [field, deb.relations[field].join(', ')])),
    Section: deb.section,
    Priority: 'optional',
    Homepage: deb.url,
    Description: [
      deb.summary.replaceAll('\t', ' '),
      ...deb.description.split('\n').map(continuationLine),
    ].join('\n'),
  };
  return Object.entries(fields)
    .map(([field, value]) => (value ? `${field}: ${value}\n` : ''))
    .join('');
}
