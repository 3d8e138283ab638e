import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readArchive } from '../../src/archive/read.js';
import { hostFor, tar, zip } from '../support/archives.js';
import { testWith } from '../support/judges.js';
import { CLI, sandbox, snapshot } from '../support/sandbox.js';

const MANIFEST = { name: 'package/package.json', data: '{"name":"demo","version":"1.0.0"}' };
const LINK = 0o120777;

function read(bytes, env = {}) {
  const box = sandbox({ archive: bytes });
  return readArchive(hostFor(box, env), 'archive');
}

describe.each([
  ['tar', tar, (name, link) => ({ name, type: '2', link })],
  ['zip', zip, (name, data) => ({ name, mode: LINK, data })],
])('%s', (_, pack, link) => {
  test.each([
    [[{ name: '/etc/x' }], "'/etc/x' has an absolute path"],
    [[{ name: 'C:/x' }], "'C:/x' has an absolute path"],
    [[{ name: 'a/../../x' }], "'a/../../x' has '..'"],
    [[{ name: 'a\\..\\..\\x' }], "'a\\..\\..\\x' has '..'"],
    [[{ name: `${'a/'.repeat(60)}../x` }], "../x' has '..'"],
    [[{ name: 'a/x' }, { name: './a//x', data: 'x' }], "'a/x' is in the archive twice"],
    [
      [
        { name: 'x', data: 'a' },
        { name: 'x', data: 'b' },
      ],
      "'x' is in the archive twice",
    ],
    [[{ name: 'x' }, link('x', 'y')], "'x' is in the archive twice"],
    [[link('x', 'y'), link('x', 'z')], "'x' is in the archive twice"],
    [[{ name: 'a/x' }, { name: 'a' }], "'a' is both a file and a folder"],
    [[link('a', 'b'), { name: 'a/x' }], "'a/x' lies under 'a'"],
    [[link('a/x', '/etc')], "'a/x' is a link to '/etc'"],
    [[link('a/x', '../../y')], "'a/x' is a link to '../../y'"],
    [[link('out', 'a/up/..'), link('a/up', '..')], "'out' is a link to 'a/up/..'"],
    [[link('a', 'b'), link('b', 'a')], "'a' is a link to 'b'"],
    [[{ name: Buffer.from('gr\xf6n', 'latin1') }], 'not valid UTF-8'],
    [[{ name: '/\x1b[2J' }], "'/\\x1b[2J' has an absolute path"],
    [[{ name: 'x'.repeat(256) }], 'too long'],
  ])('refuses %j', async (entries, message) => {
    await expect(read(pack(entries))).rejects.toThrow(message);
  });

  test('keeps a link that stays inside', async () => {
    const files = await read(pack([{ name: 'a/x', data: 'x' }, link('b/y', '../a/x')]));
    expect(files.get('b/y').link).toBe('../a/x');
  });

  test.each([
    ['PKGSETUP_MAX_ENTRIES', '2', '3'],
    ['PKGSETUP_MAX_UNPACKED_SIZE', '1K', '2k'],
    ['PKGSETUP_MAX_PATH_DEPTH', '2', '3'],
  ])('%s sets a limit', async (variable, low, enough) => {
    const bytes = pack([{ name: 'a/b/c', data: 'x'.repeat(2048) }, { name: 'd' }, { name: 'e' }]);
    await expect(read(bytes, { [variable]: low })).rejects.toMatchObject({
      message: expect.stringContaining(`the limit of ${low}`),
      hint: expect.stringContaining(variable),
    });
    expect((await read(bytes, { [variable]: enough })).size).toBe(3);
    await expect(read(bytes, { [variable]: 'lots' })).rejects.toThrow(`${variable}: 'lots' is not a limit`);
  });
});

test.each([
  [tar([{ name: 'null', type: '3' }]), "'null' is a device"],
  [tar([{ name: 'disk', type: '4' }]), "'disk' is a device"],
  [tar([{ name: 'fifo', type: '6' }]), "'fifo' is a device or pipe"],
  [tar([{ name: 'x', type: '1', link: '../secret' }]), "'x' is a hard link to '../secret'"],
  [tar([{ name: 'x', type: 'M' }]), "'x' is neither"],
  [tar([{ name: '../x', type: 'D' }]), "'../x' has '..'"],
  [tar([{ name: 'h', type: 'x', data: '13 path=../x\n' }, { name: 'x' }]), "'../x' has '..'"],
  [tar([{ name: 'h', type: 'x', data: '0 path=x\n' }, { name: 'x' }]), 'extended header is unreadable'],
  [Buffer.concat([tar([{ name: 'a' }]), tar([{ name: 'b' }])]), 'data after its end'],
  [gzipSync('text'.repeat(200)), 'holds no tar file'],
  [zip([{ name: 'null', mode: 0o020666 }]), "'null' is a device"],
  [zip([{ name: 'x', flags: 1 }]), "'x' is encrypted"],
  [zip([{ name: 'x', method: 14 }]), "'x' is compressed with method 14"],
  [zip([{ name: 'x', localName: 'y' }]), "'x' is not where the directory says"],
  [zip([{ name: 'x' }, { name: 'y', offset: 0 }]), 'overlaps'],
  [zip([{ name: 'x', data: 'more than it says', size: 4 }]), "the data of 'x' does not match"],
  [
    zip([{ name: 'a', data: 'good' }, { name: 'b', data: 'short', size: 9 }, { name: 'c' }]),
    "the data of 'b' does not match",
  ],
  [Buffer.from('<html>Not found</html>'), 'not a tar or zip archive'],
  [Buffer.alloc(0), 'the file is empty'],
])('refuses odd archive %#', async (bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});

testWith(
  ['bzip2', 'xz', 'compress'],
  'an archive that is cut short or has a changed byte is refused',
  async () => {
    const entries = ['a', 'b', 'c'].map((name) => ({ name, data: `${name} is a line\n`.repeat(60) }));
    const box = sandbox({ plain: tar(entries) });
    const packed = (program) => box.spawn([program, '-c', 'plain'], { encoding: 'buffer' }).stdout;
    const checksummed = [zip(entries), gzipSync(tar(entries)), packed('bzip2'), packed('xz')];
    const attempt = (bytes) => readArchive(hostFor(box.write({ archive: bytes })), 'archive');
    for (const bytes of [...checksummed, packed('compress'), tar(entries).subarray(0, -512)]) {
      expect((await attempt(bytes)).paths()).toEqual(['a', 'b', 'c']);
      for (const share of [0.1, 1 / 3, 0.5, 0.7])
        await expect(attempt(bytes.subarray(0, bytes.length * share))).rejects.toThrow(/corrupt/);
    }
    await expect(attempt(tar(entries).subarray(0, 1536))).rejects.toThrow('ends too early');
    for (const bytes of checksummed) {
      await expect(attempt(bytes.subarray(0, -1))).rejects.toThrow(/corrupt/);
      bytes[40] ^= 0x10;
      await expect(attempt(bytes)).rejects.toThrow(/corrupt/);
    }
  },
);

test.each([
  [{ name: 'package/../../escaped', data: 'x' }, 'package/../../escaped'],
  [{ name: 'package/up', type: '2', link: '../other' }, 'package/up'],
])('install refuses %j, dry or not, and leaves nothing', (entry, name) => {
  const box = sandbox({
    'good.tar': tar([{ ...MANIFEST, data: '{"name":"good","version":"1.0.0"}' }]),
    'bad.tar': tar([MANIFEST, entry]),
  });
  const before = snapshot(box.base);
  for (const dry of ['', ' -n'])
    expect(box.fails(`install good.tar bad.tar --prefix out${dry}`)).toContain(
      `bad.tar: the entry '${name}'`,
    );
  expect(snapshot(box.base)).toEqual(before);
});

/** Runs the CLI with 20 s of processor time, 512 MB of memory, and no file over 20 MB. */
function capped(box, args) {
  // Later releases of Node reserve 512 MB for code as they start.
  const memory = Number.parseInt(process.versions.node, 10) > 20 ? 1024 : 512;
  const script = `ulimit -t 20; ulimit -d ${memory * 1024}; ulimit -f 40000; exec "$@"`;
  return box.spawn(['sh', '-c', script, 'sh', process.execPath, CLI, ...args.split(' ')]);
}

test.each([
  [
    'a huge tar member',
    () => gzipSync(tar([MANIFEST, { name: 'package/x', size: 2 ** 33 - 1 }])),
    'unpacks to more than the limit of 8G',
  ],
  [
    'huge zip members',
    () => zip(['a', 'b', 'c'].map((name) => ({ name, size: 0xf0000000 }))),
    'unpacks to more than',
  ],
  [
    'a zip that lies about its size',
    () => zip([{ name: 'x', data: Buffer.alloc(64 << 20), size: 5 << 20 }]),
    'does not match its size',
  ],
  [
    'copies by hard link',
    () =>
      tar([
        { name: 'x', data: Buffer.alloc(4 << 20) },
        ...Array.from({ length: 2100 }, (_, at) => ({ name: `${at}`, type: '1', link: 'x' })),
      ]),
    'unpacks to more than',
  ],
  ['a huge extended header', () => tar([{ name: 'h', type: 'x', size: 2 ** 32 }]), 'too large'],
  ['a deep path', () => tar([{ name: 'a/'.repeat(100_000) }]), 'lies deeper than the limit of 100'],
  [
    'very many folders',
    () => tar(Array.from({ length: 2600 }, (_, at) => ({ name: `${at}/${'a/'.repeat(98)}x` }))),
    'more entries than the limit of 250000',
  ],
])('%s is refused within small means', (_, make, message) => {
  const box = sandbox({ 'bomb.tgz': make() });
  const { status, stderr } = capped(box, 'install bomb.tgz --prefix out');
  expect([status, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect([box.exists('out'), box.files(box.temp)]).toEqual([false, []]);
});

describe('config', () => {
  const project = { 'setup.config.json': '{"name":"demo","version":"1.0","runtime":"python"}' };

  test.each(['setup.cfg', 'MANIFEST.in', 'setup.config.json', 'pyproject.toml'])(
    'a huge %s is refused unread',
    (name) => {
      const box = sandbox(project, { [name]: '' });
      truncateSync(box.path(name), 2 ** 32);
      expect(capped(box, 'sdist').stderr).toContain(`${name}: the file is larger than the limit of 16M`);
    },
  );

  test('the limit can be changed, and holds for a file without an end', () => {
    const box = sandbox(project, { 'setup.cfg': '# comment\n'.repeat(200) });
    expect(box.fails('--name', 1, { env: { PKGSETUP_MAX_CONFIG_SIZE: '1K' } })).toContain(
      'PKGSETUP_MAX_CONFIG_SIZE',
    );
    box.run('--name', { env: { PKGSETUP_MAX_CONFIG_SIZE: '2K' } });
    expect(box.fails('--name', 1, { env: { PKGSETUP_SYSTEM_CFG: '/dev/zero' } })).toContain(
      'larger than the limit',
    );
  });

  test('references that multiply are refused', () => {
    const keys = Array.from({ length: 9 }, (_, at) => `k${at + 1} = ${`%(k${at})s`.repeat(30)}\n`);
    const box = sandbox(project, {
      'setup.cfg': `[DEFAULT]\nk0 = ha\n${keys.join('')}[metadata]\ndescription = %(k9)s\n`,
    });
    expect(capped(box, '--name').stderr).toMatch(
      /setup.cfg:\d+: its %\(key\)s references expand to more than/,
    );
  });

  test('patterns and lists that make a backtracking matcher hang do not', () => {
    const stars = `${'*a'.repeat(40)}*b`;
    const deep = `${'**/a/'.repeat(30)}b`;
    const kept = `${'a/'.repeat(60)}${'a'.repeat(200)}`;
    const box = sandbox(project, {
      [kept]: '',
      'MANIFEST.in': `graft a\nglobal-include ${stars}\nglobal-exclude ${stars} ${deep} ${'['.repeat(200_000)}\nprune ${deep}\n`,
      'setup.cfg': `[other]\n${Array.from({ length: 100_000 }, (_, at) => `k${at}=`).join('\n')}\n[options]\ninstall_requires = a${',>1'.repeat(5000)}\n`,
    });
    expect(capped(box, 'sdist --manifest-only').status).toBe(0);
    expect(box.read('MANIFEST')).toContain(kept);
  });

  test('links that fan out end at a limit', () => {
    const box = sandbox(project, { 'MANIFEST.in': 'graft d0\n', 'd30/x': '' });
    box.tool([
      'sh',
      '-c',
      'for n in $(seq 0 29); do mkdir d$n; ln -s ../d$((n+1)) d$n/x; ln -s ../d$((n+1)) d$n/y; done',
    ]);
    expect(
      box.fails('sdist', 1, {
        env: { PKGSETUP_MAX_FOLDER_LINKS: '50' },
        timeout: 120_000,
        killSignal: 'SIGKILL',
      }),
    ).toContain('PKGSETUP_MAX_FOLDER_LINKS');
  });
});
