import { formatVersion, parseVersion } from './versions.js';

export function isValidName(name: string): boolean {
  return /^[a-z0-9]([a-z0-9._-]*[a-z0-9])?$/i.test(name);
}

/** The form in which two names are compared. */
export function canonicalName(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '-');
}

/** An extra's name as metadata has it. As in setuptools, whatever is no letter or digit is a hyphen. */
export function canonicalExtra(name: string): string {
  return name
    .replace(/[^a-z0-9]+/gi, '-')
    .replace(/^-|-$/g, '')
    .toLowerCase();
}

export function normalVersion(version: string): string | undefined {
  const parsed = parseVersion(version);
  return parsed && formatVersion(parsed);
}

/** `name-version` for sdists, wheels and .dist-info. */
export function fileStem({ name, version }: { name: string; version: string }): string {
  return `${canonicalName(name).replaceAll('-', '_')}-${version}`;
}
