import { join } from 'node:path';
import type { Language, ProjectFiles } from '../config/language.js';
import { extensionsInclude, listedPlaces, packagesHold } from '../config/language.js';
import { statOf } from '../files/listings.js';

const SUFFIXES = ['js', 'mjs', 'cjs', 'ts', 'mts', 'cts'];

function hasPackageJson({ root }: ProjectFiles): boolean {
  return statOf(join(root, 'package.json')) !== undefined;
}

export const NODE_LANGUAGE: Language = {
  signs: {
    sources: (scope) =>
      packagesHold(scope, /\.[cm]?[jt]sx?$/) ||
      listedPlaces(scope).modules.some((stem) => SUFFIXES.some((suffix) => statOf(`${stem}.${suffix}`))),
    entryKeys: ({ description }) => description().main || description().bin,
    packageFile: hasPackageJson,
    headers: (scope) => extensionsInclude(scope, ['node_api', 'napi', 'node']),
    default: () => true,
  },
  hasManifest: hasPackageJson,
  workspaces: async () => (await import('./read/workspace-support.js')).nodeWorkspaces,
};
