export const words = (text) => text.trim().split(/\s+/);

/** Paths that packaging tools treat in some special way: within a package, and at the top of a project. */
export const IN_PACKAGE = [
  ...words(`core.py _private.py run-me.py .hidden.py setup.py core.pyi py.typed a.txt B.TXT b.json .env x.tmp core.pyc
    CVS notes~ odd[1].txt é.txt data/a.txt data/b.json data/.keep data/deep/c.json data/deep/gen.py data/.cache/d.json
    data/.svn/entries tests/x.json tests/test_a.py tests/__init__.py sub/__init__.py sub/mod.py sub/a.txt sub/mod.pyi
    sub/data/e.json sub/tests/__init__.py sub/tests/y.json sub/inner/__init__.py portion/mod.py portion/a.txt
    v1.0/mod.py my-dir/mod.py my-dir/a.txt build/__init__.py build/a.txt dist/app.js node_modules/m/index.js
    __pycache__/core.cpython-311.pyc LICENSE tool.sh cli.py`),
  'two words.txt',
  'data/e\u0301.json',
];
export const AT_TOP =
  words(`README README.md README.rst README.txt readme.md LICENSE LICENSE.txt LICENCE-MIT LICENSE~ COPYING
  NOTICE.md AUTHORS.rst LICENSES/MIT.txt LICENSES/.old.txt legal/terms.txt legal/deep/LICENSE CHANGES.txt tox.ini CVS
  .gitignore .github/ci.yml .hg/store .tox/log.txt .venv/a.txt docs/index.txt docs/conf.py docs/_build/a.json
  docs/build/b.txt docs/CVS/Root tests/__init__.py tests/test_a.py tests/helper.py tests/data/a.json test/test_b.py
  examples/one/__init__.py conftest.py noxfile.py _version.py ez_setup/__init__.py`);

/** Each file holds its own path, so that two can't be mistaken for each other. Scripts are executable. */
export function filesAt(paths) {
  const text = (path) => `${/(\.sh|cli\.py|run)$/.test(path) ? '#!/bin/sh\n' : ''}# ${path}\n`;
  return Object.fromEntries(paths.map((path) => [path, text(path)]));
}

/** What `linksInto` points at. Discovery passes over a folder of this name. */
export const LINKED = ['_shared/a.txt', '_shared/mod.py', '_shared/deep/b.json'];

/** Links in `folder`: to a file, to a module, to a folder and to nothing. */
export function linksInto(folder, { some }) {
  const top = folder === '.' ? '' : folder.replace(/[^/]+\/?/g, '../');
  const targets = {
    'link.txt': '_shared/a.txt',
    'link.py': '_shared/mod.py',
    linked: '_shared',
    'broken.txt': 'gone',
  };
  return Object.fromEntries(
    some(Object.entries(targets), 0.6).map(([name, target]) => [`${folder}/${name}`, top + target]),
  );
}
