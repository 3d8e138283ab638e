import { isRecord, type JsonObject } from '../../project/project.js';
import { binMap } from '../read/package-json.js';
import { isLaterYarn, isPnpmFrom, type PackageManager } from './manager.js';

const YARN_LIFTS = ['type', 'main', 'module', 'browser', 'exports', 'imports', 'bin', 'types', 'typings'];
const PNPM_LIFTS = [
  ...YARN_LIFTS,
  'typesVersions',
  'esnext',
  'es2015',
  'unpkg',
  'umd:main',
  'os',
  'cpu',
  'libc',
];
const PUBLISH_SCRIPTS = ['prepublishOnly', 'prepack', 'prepare', 'postpack', 'publish', 'postpublish'];

export function publishConfigOf({ publishConfig }: Readonly<JsonObject>): JsonObject {
  return isRecord(publishConfig) ? (publishConfig as JsonObject) : {};
}

function liftedBy(manager: PackageManager): string[] {
  if (manager.name !== 'pnpm') return isLaterYarn(manager) ? YARN_LIFTS : [];
  return [
    ...PNPM_LIFTS,
    ...(manager.major >= 10 ? ['engines'] : []),
    ...(manager.major >= 11 ? ['name'] : []),
  ];
}

/** The fields of `json` that its `publishConfig` replaces. */
export function liftedFields(manager: PackageManager, json: JsonObject): string[] {
  const config = publishConfigOf(json);
  return liftedBy(manager).filter((key) => key in config && (config[key] || manager.name === 'pnpm'));
}

function without(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

/** `written` with `publishConfig` applied, and whatever else the manager changes but the ranges. */
export function applyPublishConfig(manager: PackageManager, written: JsonObject): JsonObject {
  const config = publishConfigOf(written);
  const lifted = liftedFields(manager, written);
  const json: JsonObject = {
    ...written,
    ...Object.fromEntries(lifted.map((key) => [key, config[key] ?? null])),
  };
  if (manager.name !== 'pnpm') return json;

  if (isRecord(json.publishConfig)) json.publishConfig = without(config, lifted);
  if (isRecord(json.publishConfig) && Object.keys(json.publishConfig).length === 0) delete json.publishConfig;
  if (isRecord(json.scripts)) json.scripts = without(json.scripts as JsonObject, PUBLISH_SCRIPTS);
  if (isPnpmFrom(11, manager)) {
    if (typeof json.version === 'string') json.version = json.version.replace(/\+.*/, '');
    if (typeof json.bin === 'string') json.bin = binMap(String(json.name), json.bin);
    if (typeof json.repository === 'string') json.repository = { type: 'git', url: json.repository };
  }
  return without(json, ['packageManager', 'pnpm']);
}
