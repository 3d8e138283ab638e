import { GLOBAL_OPTIONS } from '../../engine/global-options.js';
import { BDIST_OPTIONS } from '../bdist-options.js';

export const NPM_OPTIONS = {
  distDir: BDIST_OPTIONS.distDir,
  skipBuild: BDIST_OPTIONS.skipBuild,
  ignoreScripts: GLOBAL_OPTIONS.ignoreScripts,
} as const;
