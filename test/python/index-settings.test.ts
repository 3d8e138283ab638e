import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { pipSettingsForUv, uvSettingsForPip } from '../../src/python/environments/index-settings.js';
import { hostFor } from '../support/archives.js';
import { sandbox } from '../support/sandbox.js';

/** These tests only read settings, and start no installer. */
function hostWith(box, env = {}) {
  const unset = { PIP_NO_INDEX: undefined, UV_DEFAULT_INDEX: undefined };
  return hostFor(box, { ...unset, XDG_CONFIG_DIRS: box.temp, ...env });
}

test("uv gets each of pip's settings that it lacks, from the strongest source", async () => {
  const box = sandbox({
    '../home/.config/pip/pip.conf':
      '[global]\nindex-url = https://user.example/simple\nextra-index-url = https://a.example\n  https://b.example\n[download]\nno-index = true\n',
    '../venv/pip.conf': '[install]\nindex_url = https://site.example/simple\n',
  });
  const lent = async (env) => await pipSettingsForUv(hostWith(box, env), box.path('../venv'));
  expect(await lent({ PIP_FIND_LINKS: `${box.root} ${box.path('absent')}` })).toMatchObject({
    flags: [],
    env: {
      UV_INDEX_URL: 'https://site.example/simple',
      UV_EXTRA_INDEX_URL: 'https://a.example https://b.example',
      UV_FIND_LINKS: box.root,
    },
  });
  expect((await lent({ PIP_NO_INDEX: 'yes' })).flags).toEqual(['--no-index']);
  expect((await lent({ PIP_NO_INDEX: 'yes', UV_INDEX: 'https://own.example' })).flags).toEqual([]);
  expect((await lent({ UV_DEFAULT_INDEX: 'https://own.example' })).env.UV_INDEX_URL).toBeUndefined();

  box.write({ 'pyproject.toml': '[[tool.uv.index]]\nurl = "https://more.example"\n' });
  const { env } = await lent({});
  expect([env.UV_INDEX_URL, env.UV_EXTRA_INDEX_URL]).toEqual(['https://site.example/simple', undefined]);
});

test("pip gets uv's settings, but no index that is only for named packages", async () => {
  const box = sandbox({
    '../home/.config/uv/uv.toml': 'index-url = "https://user.example"\n[pip]\nfind-links = ["wheels"]\n',
    'pyproject.toml':
      '[tool.uv]\nindex = [{ url = "https://torch.example", explicit = true }, { url = "https://own.example", default = true }]\n',
  });
  const lent = (env) => uvSettingsForPip(hostWith(box, { PIP_CONFIG_FILE: '/dev/null', ...env }), box.temp);
  expect(await lent({ UV_INDEX: 'more=https://more.example' })).toEqual({
    PIP_INDEX_URL: 'https://own.example',
    PIP_EXTRA_INDEX_URL: 'https://more.example',
    PIP_FIND_LINKS: pathToFileURL(box.path('../home/.config/uv/wheels')).href,
  });
  expect(await lent({ UV_NO_CONFIG: '1', UV_OFFLINE: '1' })).toEqual({ PIP_NO_INDEX: '1' });
});
