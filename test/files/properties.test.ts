import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect } from 'vitest';
import { readArchive } from '../../src/archive/read.js';
import { writeArchives } from '../../src/archive/write.js';
import { interpolator, parseIni } from '../../src/config/ini.js';
import { FileSet } from '../../src/files/file-set.js';
import { applyManifestRules, parseManifestTemplate } from '../../src/files/manifest-template.js';
import { Selection } from '../../src/files/selection.js';
import { SourceTree } from '../../src/files/source-tree.js';
import { hostFor } from '../support/archives.js';
import { PYTHON, testWith } from '../support/judges.js';
import { sandbox, snapshot } from '../support/sandbox.js';

const SEED = Number(process.env.SEED ?? 1);
const samples = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: SEED, numRuns });
const oneOf = (...values) => fc.constantFrom(...values);
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(''));
const several = (item, separator, minLength, maxLength) =>
  fc.array(item, { minLength, maxLength }).map((items) => items.join(separator));

/** Python starts once, and answers for all the cases. */
function askPython(box, program, cases) {
  return JSON.parse(box.tool([PYTHON, '-B', '-c', program], { input: JSON.stringify(cases) }));
}

const CONFIGPARSER = `
import configparser, json, sys
def value(parser, section, key):
    try:
        return [parser.get(section, key, raw=True), parser.get(section, key)]
    except configparser.InterpolationError:
        return [parser.get(section, key, raw=True), None]
def read(text):
    parser = configparser.ConfigParser()
    parser.optionxform = str
    try:
        parser.read_string(text)
    except (configparser.Error, AttributeError):
        return None
    return [[name, [[key, *value(parser, name, key)] for key in parser[name]]] for name in parser.sections()]
json.dump([read(text) for text in json.load(sys.stdin)], sys.stdout)
`;

testWith('python', 'the INI reader agrees with configparser', () => {
  const space = oneOf('', '', '', ' ', '\t', '    ');
  const word = oneOf(
    'x',
    'C# tools',
    'a;b',
    ' ; c',
    '=',
    ':',
    '[y]',
    '"q"',
    'größe',
    ' ',
    '%%',
    '%',
    '%(a)s',
    '%(b)s',
    '\\',
  );
  const value = several(word, '', 0, 3);
  const key = oneOf('a', 'b', 'c', 'Key', 'two words', 'd.e', 'f-g', 'share/MyApp', 'ü', 'h]', 'i#', '');
  const line = fc.oneof(
    { weight: 8, arbitrary: joined(space, key, space, oneOf('=', ':'), space, value, space) },
    { weight: 3, arbitrary: joined(oneOf(' ', '\t', '      '), oneOf('more', 'x = 1', '- item'), value) },
    { weight: 2, arbitrary: joined(space, oneOf('#', ';'), value) },
    { weight: 2, arbitrary: space },
    { weight: 2, arbitrary: joined(space, oneOf('[options.@]', '[tool: @]', '[a]@]', '[@] # note'), space) },
  );
  const file = joined(
    oneOf('[first]\n', '[first]\n', '\n# top\n[first]\n', ''),
    several(line, '\n', 0, 9),
    oneOf('', '\n'),
  );
  // Every header differs, since a repeated section is an error there and allowed here.
  const texts = samples(file, 3000).map((text) => text.replace(/@/g, (_, at) => `s${at}`));
  const answers = askPython(sandbox(), CONFIGPARSER, texts);
  const read = (text, answer) => {
    try {
      return parseIni(text, 'setup.cfg').map(({ name, entries, fault }, section) => {
        if (fault) throw fault;
        const expand = interpolator(entries, 'setup.cfg');
        const isRejected = (at) => answer?.[section]?.[1][at]?.[2] === null;
        return [
          name,
          entries.map((entry, at) => [entry.key, entry.value, isRejected(at) ? null : expand(entry)]),
        ];
      });
    } catch (error) {
      expect(error.message).toMatch(/^setup.cfg:\d+: /);
      return null;
    }
  };
  for (const [at, text] of texts.entries())
    expect([text, read(text, answers[at])]).toEqual([text, answers[at]]);
  expect(answers.filter(Boolean).length).toBeGreaterThan(1000);
  expect(answers.filter((answer) => !answer).length).toBeGreaterThan(300);
});

const SETUPTOOLS = `
import json, logging, os, sys, tempfile
from setuptools.command.egg_info import FileList
from distutils.text_file import TextFile
logging.disable()
def select(template):
    files = FileList()
    with tempfile.TemporaryFile("w+") as file:
        file.write(template)
        file.seek(0)
        options = dict(strip_comments=1, skip_blanks=1, join_lines=1, lstrip_ws=1, rstrip_ws=1, collapse_join=1)
        for line in TextFile("MANIFEST.in", file=file, **options).readlines():
            files.process_template_line(line)
    return sorted({os.path.normpath(path) for path in files.files})
json.dump([select(template) for template in json.load(sys.stdin)], sys.stdout)
`;

testWith('python:setuptools', 'MANIFEST.in rules select what setuptools selects', () => {
  const folders = ['', 'a/', 'a/a/', 'a/b/', 'a/b/a/', 'ab/', 'b/', 'b/.h/', '.h/', 'x.py.d/'];
  const names = ['x.py', 'x.pyc', 'y.txt', '.hid', 'A', 'n#1'];
  const box = sandbox(
    Object.fromEntries(folders.flatMap((folder) => names.map((name) => [folder + name, '']))),
  );
  const folder = several(
    oneOf('a', 'a', 'b', 'ab', '.h', '*', '**', 'a*', '?', '[ab]', '[!a]', 'a**'),
    '/',
    1,
    2,
  );
  const name = oneOf(
    'x.py',
    '*.py',
    '*.py[co]',
    '*.txt',
    '*',
    '**',
    '.*',
    '?',
    'a',
    'A',
    '.py',
    'x*',
    '**.txt',
    '[!x]*',
    'n\\#1',
  );
  const gap = oneOf(' ', ' ', '\t', '  ', ' \\\n  ');
  const patterns = several(joined(gap, fc.oneof(name, joined(folder, oneOf('/'), name))), '', 1, 2);
  const rule = fc.oneof(
    joined(oneOf('include', 'exclude', 'global-include', 'global-exclude'), patterns),
    joined(oneOf('recursive-include', 'recursive-exclude'), gap, folder, patterns),
    joined(oneOf('graft', 'prune'), gap, folder),
  );
  const line = joined(oneOf('', ' ', '# note\n', '\n'), rule, oneOf('', '', ' \t'));
  const templates = samples(
    joined(oneOf('', 'global-include *\n', 'graft a # note\n'), several(line, '\n', 1, 4)),
    600,
  );
  const answers = askPython(box, SETUPTOOLS, templates);
  const tree = new SourceTree(box.root, { warn: (text) => expect.fail(text) });
  for (const [at, template] of templates.entries()) {
    const files = new Selection();
    applyManifestRules(files, parseManifestTemplate(template, 'MANIFEST.in'), tree);
    expect([template, [...files].sort()]).toEqual([template, answers[at]]);
  }
  expect(new Set(answers.map(String)).size).toBeGreaterThan(100);
});

const part = oneOf(
  'a',
  'two words',
  'größe',
  '日本語',
  '😀',
  '-dash',
  'q\'"',
  '*?[',
  '.dot',
  '#=%',
  'x'.repeat(99),
  'é'.repeat(70),
);
const member = fc.record({
  folder: fc.array(part, { maxLength: 3 }),
  name: part,
  size: fc.oneof(oneOf(0, 1, 511, 512, 513, 4096), fc.nat(70_000)),
  fill: fc.uint8Array({ minLength: 1, maxLength: 40 }),
  kind: oneOf('file', 'file', 'program', 'link'),
});
const fileSets = samples(fc.array(member, { minLength: 15, maxLength: 40, size: 'max' }), 4).map(
  (members) => {
    const files = new FileSet();
    members.forEach(({ folder, name, size, fill, kind }, at) => {
      const path = ['top', ...folder, `${name}${at}`].join('/');
      if (kind === 'link') files.addLink(path, `${name}/${name}`);
      else files.addData(path, Buffer.alloc(size, fill), kind === 'program' ? 0o755 : 0o644);
    });
    return files;
  },
);
const contentsOf = (files) =>
  [...files].map(({ path, link, mode, content }) => [path, link ?? mode, content.sha256().toString('hex')]);

for (const format of ['gztar', 'zip', 'tar', 'bztar', 'xztar', 'ztar']) {
  const tools = {
    zip: ['unzip', 'zip'],
    bztar: ['tar', 'bzip2'],
    xztar: ['tar', 'xz'],
    ztar: ['tar', 'compress'],
  }[format] ?? ['tar'];
  testWith(tools, `${format}: ${tools[0]} unpacks what we write, and we read what it reads`, async () => {
    const box = sandbox();
    const host = hostFor(box);
    const { system } = host.scratch();
    for (const [at, files] of fileSets.entries()) {
      const [ours, expected, unpacked] = ['ours', 'expected', 'unpacked'].map((name) =>
        box.path(`${name}${at}`),
      );
      await writeArchives(system, [{ path: ours, format }], [...files], { time: 1e9, folders: at % 2 === 0 });
      for (const { path, link, content, mode } of files) {
        const place = `${expected}/${path}`;
        mkdirSync(dirname(place), { recursive: true });
        if (link === undefined) system.writeFile(place, content, mode);
        else symlinkSync(link, place);
      }
      mkdirSync(unpacked);
      box.tool(format === 'zip' ? ['unzip', '-q', ours] : ['tar', '--no-same-permissions', '-xf', ours], {
        cwd: unpacked,
      });
      expect(snapshot(unpacked)).toEqual(snapshot(expected));
      expect(contentsOf(await readArchive(host, ours))).toEqual(contentsOf(files));

      const theirs = box.path(
        `theirs${at}.${{ gztar: 'tgz', bztar: 'tbz2', xztar: 'txz', ztar: 'tar.Z' }[format] ?? format}`,
      );
      const zip = ['zip', '-qry', ['-6', '-0', '-fz', '-1'][at % 4], theirs, 'top'];
      box.tool(format === 'zip' ? zip : ['tar', `--format=${at % 2 ? 'gnu' : 'pax'}`, '-caf', theirs, '.'], {
        cwd: expected,
      });
      expect(contentsOf(await readArchive(host, theirs))).toEqual(contentsOf(files));
    }
  });
}

testWith('zip', 'a zip whose sizes follow the data is read', async () => {
  const box = sandbox({ a: 'one\n'.repeat(50), b: 'two\n'.repeat(50) });
  box.tool(['zip', '-q', '-fd', 'both.zip', 'a', 'b']);
  const files = await readArchive(hostFor(box), 'both.zip');
  expect(files.get('b').content.bytes().toString()).toBe(box.read('b'));
});
