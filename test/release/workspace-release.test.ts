import { expect, test } from 'vitest';
import { Settings } from '../../src/config/settings.js';
import { REGISTRY_OPTIONS } from '../../src/release/upload/options.js';
import { WorkspaceRelease } from '../../src/release/upload/workspace-release.js';

const registryOf = (addressOption) => ({
  addressOptions: [addressOption],
  unusedOptions: [],
  publicUrl: 'public:',
});

test('in a mixed release, a member whose registry was left unnamed does not fall back on the public one', async () => {
  const settings = new Settings();
  const origin = { source: 'command line', key: '--registry' };
  settings.add([{ section: 'upload', name: 'repositoryUrl', value: 'own:', origin }]);
  const host = {
    env: {},
    once: (key) => new Set(key.startsWith('registries') ? [registryOf('registry')] : []),
  };
  const context = { host, root: '/', configuration: { settings }, options: {}, origins: {} };
  const release = new WorkspaceRelease(context, { async waitForOthers() {} }, registryOf('repositoryUrl'));
  expect((await release.checked(context, REGISTRY_OPTIONS)).options.repositoryUrl).toBeUndefined();
  await release.planned([{ url: 'configured:' }]);
  await expect(release.planned([{ url: 'public:' }])).rejects.toMatchObject({
    key: '--registry',
    hint: expect.stringContaining('--repository-url'),
  });
});
