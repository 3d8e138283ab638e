import type { RuntimeName } from '../project/project.js';
import type { PackageRegistry } from './registry.js';

export const REGISTRIES: Readonly<Record<RuntimeName, PackageRegistry>> = {
  python: {
    // An index takes the release's metadata from the first file, and a wheel's is the most complete.
    kinds: ['wheel', 'egg', 'sdist'],
    commands: 'sdist bdist_wheel',
    builtFormat: 'wheel',
    unusedOptions: ['tag', 'access', 'otp'],
    addressOptions: ['repositoryUrl', 'repository'],
    publicUrl: 'https://upload.pypi.org/',
    checks: async () => (await import('./pypi/checks.js')).pypiChecks,
    publishing: async () => (await import('./pypi/publishing.js')).pypiPublishing,
  },
  node: {
    kinds: ['npm'],
    commands: 'bdist_npm',
    builtFormat: 'npm',
    unusedOptions: ['sign', 'identity', 'signWith', 'trustedPublishing'],
    addressOptions: ['registry'],
    publicUrl: 'https://registry.npmjs.org/',
    checks: async () => (await import('./npm/checks.js')).npmChecks,
    publishing: async () => (await import('./npm/publishing.js')).npmPublishing,
  },
};
