const REQUIREMENTS = [
  'Requests>=2.0,<3',
  'zope.interface',
  'a_b [Fast,json] ==1.*',
  'colorama; sys_platform == "win32"',
  "tomli>=1; python_version<'3.11' or os_name=='nt'",
  'old~=1.4; python_version < "3.9" and implementation_name != "pypy"',
];
const PEOPLE = [
  { name: 'Example Team' },
  { name: 'Équipe, Inc.', email: 'team@example.org' },
  { name: 'Example Desk', email: 'desk@example.org' },
  { email: 'help@example.org' },
];
const CLASSIFIERS = [
  'Programming Language :: Python :: 3.10',
  'Programming Language :: Python :: 3.9',
  'Development Status :: 4 - Beta',
  'Private :: Do Not Upload',
];

/** A [project] table that every backend takes, and the files that it names. */
export function projectTable({ chance, maybe, pick, few }, name) {
  const readme = maybe(0.6, () => pick(['README.md', 'README.rst', 'docs/intro.md']));
  const license = maybe(0.6, () =>
    pick(['MIT', 'MIT OR Apache-2.0', { text: 'BSD' }, { file: 'legal/terms.txt' }]),
  );
  const licenseFiles = maybe(typeof license === 'object' ? 0 : 0.3, () => [
    pick(['legal/*.txt', 'legal/terms.txt', 'leg*/t*']),
  ]);
  const project = {
    name,
    version: pick(['1.0', '1.0', '2026.01.5', '1.0-RC1', '1!2.0.dev3+Local.7']),
    description: maybe(0.7, () => 'A démo'),
    readme: readme && chance(0.2) ? { file: readme, 'content-type': 'text/plain' } : readme,
    license,
    'license-files': licenseFiles,
    'requires-python': maybe(0.7, () =>
      pick(['>=3.9', '>= 3.8, <4', '>=2.7', '~=3.10', '>=2.7,!=3.0.*', '<4']),
    ),
    authors: maybe(0.5, () => few(PEOPLE, 3)),
    maintainers: maybe(0.2, () => few(PEOPLE, 2)),
    keywords: maybe(0.4, () => few(['tides', 'Sea level', 'api'], 3)),
    classifiers: maybe(0.4, () => few(CLASSIFIERS, 3)),
    urls: maybe(0.4, () => ({ Homepage: 'https://example.org', 'Bug Tracker': 'https://example.org/bugs' })),
    dependencies: maybe(0.6, () => few(REQUIREMENTS, 3)),
    'optional-dependencies': maybe(0.5, () =>
      Object.fromEntries(
        few(['test', 'Disk_Cache', 'docs'], 3).map((extra) => [
          extra,
          chance(0.9) ? few(REQUIREMENTS, 2) : [],
        ]),
      ),
    ),
    scripts: maybe(0.3, () => ({ demo: 'demo.cli:main' })),
    'gui-scripts': maybe(0.1, () => ({ 'demo-gui': 'demo:App.run' })),
    'entry-points': maybe(0.2, () => ({ 'demo.plugins': { one: 'demo.sub' } })),
  };
  return { project, named: [readme ?? [], license?.file || licenseFiles ? 'legal/terms.txt' : []].flat() };
}

/** Moves `field` into `dynamic`, and gives its value. */
export function makeDynamic(project, field) {
  const value = project[field];
  Object.assign(project, { [field]: undefined, dynamic: [...(project.dynamic ?? []), field] });
  return value;
}
