import type { Checks } from './check/checks.js';
import type { Kind } from './distribution.js';
import type { Publishing } from './upload/publishing.js';

/** Where one runtime's releases go: what it takes, its checks, and its client. */
export interface PackageRegistry {
  /** What it takes, in the order in which to send it. */
  kinds: readonly Kind[];
  /** The commands that make those. */
  commands: string;
  /** The `--formats` name of the artifact that its users install. */
  builtFormat: string;
  /** The options of `upload` that mean nothing to it. */
  unusedOptions: readonly string[];
  /** How its address is given, where one workspace uploads to both kinds of registry. The first is the usual one. */
  addressOptions: readonly [string, ...string[]];
  /** Where files go if nothing names another place. */
  publicUrl: string;
  checks(): Promise<Checks>;
  publishing(): Promise<Publishing>;
}
