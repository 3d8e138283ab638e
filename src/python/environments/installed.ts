import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { statOf } from '../../files/source-tree.js';
import { readBounded, readText } from '../../files/text.js';
import { fieldValues, parseMetadata } from '../../project/metadata-reader.js';
import { readableRequirement } from '../dependencies/closure.js';
import { evaluateMarker } from '../metadata/markers.js';
import { canonicalName } from '../metadata/names.js';
import type { Requirement } from '../metadata/requirements.js';
import { satisfies } from '../metadata/specifiers.js';

interface Distribution {
  version: string;
  /** Undefined for an .egg-info, whose PKG-INFO may not list them. */
  requires?: string[];
  /** A system's packages leave out dependencies that they can do without, as Debian's hatchling does. */
  isFromSystem: boolean;
}

/** The distributions on an interpreter's path, read without starting it. */
export class InstalledDistributions {
  private readonly folders = new Map<string, string>();

  constructor(
    searchPath: readonly string[],
    private readonly markers: Readonly<Record<string, string>>,
  ) {
    for (const folder of searchPath.filter((path) => statOf(path)?.isDirectory()).reverse()) {
      for (const entry of readdirSync(folder)) {
        const name = /^(.+?)(-\d.*)?\.(dist|egg)-info$/.exec(entry)?.[1];
        if (name) this.folders.set(canonicalName(name), join(folder, entry));
      }
    }
  }

  versionOf(name: string): string | undefined {
    return this.read(name)?.version;
  }

  /** Whether the requirement is met, with its extras and all that they need in turn. Its URL is not looked at. */
  meets({ name, extras, clauses }: Requirement, seen = new Set<string>()): boolean {
    const found = this.read(name);
    if (!found || !satisfies(found.version, clauses.join())) return false;
    const key = [canonicalName(name), ...extras].join();
    if (seen.has(key)) return true;
    seen.add(key);
    if (!found.requires) return extras.length === 0;
    if (found.isFromSystem && extras.length === 0) return true;
    const wanted = ['', ...extras, ...extras.map(canonicalName)];
    return found.requires
      .flatMap(readableRequirement)
      .filter(
        ({ marker }) => !marker || wanted.some((extra) => evaluateMarker(marker, { ...this.markers, extra })),
      )
      .every((inner) => this.meets(inner, seen));
  }

  private read(name: string): Distribution | undefined {
    const folder = this.folders.get(canonicalName(name));
    const file =
      folder &&
      [join(folder, 'METADATA'), join(folder, 'PKG-INFO'), folder].find((path) => statOf(path)?.isFile());
    if (!file) return undefined;
    // Only ASCII fields matter here, and old metadata comes in any encoding.
    const { fields } = parseMetadata(readBounded(file, file).toString('latin1'));
    const installer = file === folder ? undefined : readText(join(dirname(file), 'INSTALLER'));
    return {
      isFromSystem: /^(debian|dpkg|rpm|$)/.test(installer ?? ''),
      version: fieldValues(fields, 'Version')[0] ?? '',
      requires: file.endsWith('METADATA') ? fieldValues(fields, 'Requires-Dist') : undefined,
    };
  }
}
