import { EXECUTABLE_MODE, type FileEntry, FileSet } from '../../files/file-set.js';
import { below } from '../../files/paths.js';
import type { DebPackage } from './control.js';

interface Exemption {
  reason: string;
  tags: readonly string[];
  /** Limits the tags to the files in the modules' folder. */
  onlyModules?: boolean;
  applies(deb: DebPackage, paths: readonly string[]): boolean;
}

function holds(pattern: RegExp): Exemption['applies'] {
  return (_, paths) => paths.some((path) => pattern.test(path));
}

function hasOtherInterpreter({ mode, content }: FileEntry): boolean {
  const [head] = mode === EXECUTABLE_MODE ? content.chunks() : [];
  return /^#!(?!\/usr\/bin\/(env node|python3)\s)/.test(head?.toString('latin1', 0, 32) ?? '');
}

/** Where Debian's rules for its own archive would have pkgsetup change what the project asked for. */
const EXEMPTIONS: readonly Exemption[] = [
  { reason: 'The project installs into /opt.', tags: ['dir-or-file-in-opt'], applies: holds(/^\/opt\//) },
  { reason: 'The project installs into /srv.', tags: ['dir-or-file-in-srv'], applies: holds(/^\/srv\//) },
  {
    reason: 'The project installs into /usr/local.',
    tags: ['dir-in-usr-local', 'file-in-usr-local'],
    applies: holds(/^\/usr\/local\//),
  },
  {
    reason: "The description is the project's own.",
    tags: [
      'description-starts-with-package-name',
      'description-is-pkg-name',
      'description-too-short',
      'description-synopsis-is-duplicated',
    ],
    applies: ({ name, summary, description }) => {
      const letters = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');
      const isRepeated = letters(description.split('\n')[0] ?? '') === letters(summary);
      return isRepeated || !/\s/.test(summary) || letters(summary).startsWith(letters(name));
    },
  },
  {
    reason: 'The modules ship with the files that their authors published.',
    tags: ['package-contains-npm-ignore-file', 'package-contains-eslint-config-file', 'nodejs-lock-file'],
    applies: holds(/\/(\.npmignore|\.eslintrc[^/]*|package-lock\.json|yarn\.lock)$/),
  },
  {
    reason: 'The package runs none of these scripts, which ship among the modules.',
    tags: [
      'interpreter-in-usr-local',
      'missing-dep-for-interpreter',
      'script-uses-unversioned-python-in-shebang',
      'script-without-interpreter',
      'shell-script-fails-syntax-check',
      'wrong-path-for-interpreter',
      ...['gawk', 'mawk', 'python2', 'python3', 'ruby', 'tclsh', 'wish'].map(
        (name) => `${name}-script-but-no-${name}-dep`,
      ),
      'php-script-but-no-php-cli-dep',
    ],
    onlyModules: true,
    applies: ({ files, library }) =>
      [...files].some(
        (entry) =>
          below(library, entry.path) && (entry.path.includes('/node_modules/') || hasOtherInterpreter(entry)),
      ),
  },
  {
    reason: "The maintainer's name is written as the project gives it.",
    tags: ['malformed-contact', 'too-many-contacts', 'no-phrase', 'bogus-mail-host-in-debian-changelog'],
    applies: ({ maintainer }) => /["\\()]/.test(maintainer.replace(/^"([^"\\]*)" </, '$1')),
  },
  {
    reason: 'These binaries were not built with the package, and ship unchanged.',
    tags: [
      'binary-from-other-architecture',
      'custom-library-search-path',
      'embedded-library',
      'shared-library-is-executable',
      'statically-linked-binary',
      'unstripped-binary-or-object',
    ],
    applies: ({ prebuilt }) => prebuilt.length > 0,
  },
];

/** The package's lintian overrides, if it needs any. */
export function lintianOverrides(deb: DebPackage): FileSet {
  const paths = deb.files.paths();
  const blocks = EXEMPTIONS.filter(({ applies }) => applies(deb, paths)).map(
    ({ reason, tags, onlyModules }) => {
      const context = onlyModules ? ` *${deb.library.slice(1)}/*` : '';
      return `# ${reason}\n${tags.map((tag) => `${deb.name}: ${tag}${context}\n`).join('')}`;
    },
  );
  const files = new FileSet();
  return blocks.length > 0
    ? files.addData(`/usr/share/lintian/overrides/${deb.name}`, blocks.join('\n'))
    : files;
}
