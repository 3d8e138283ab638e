import type { SetupConfig } from '../../engine/setup-config.js';
import { FileSet } from '../../files/file-set.js';
import { SourceTree } from '../../files/source-tree.js';
import { renderTemplate, templatePath } from '../../files/templates.js';
import type { RuntimeName } from '../../project/project.js';

interface Names {
  /** The name of the project's command. */
  command: string;
  /** The name that Python imports. */
  module: string;
}

interface Template {
  runtime: RuntimeName;
  /** Folders of templates/init/, beside `common`. */
  folders: string[];
  contents(names: Names): SetupConfig;
}

const inSrc = ({ module }: Names): SetupConfig => ({ packageDir: { '': 'src' }, packages: [module] });

export const TEMPLATES = {
  'python-module': {
    runtime: 'python',
    folders: ['python-common', 'python-module'],
    contents: ({ module }) => ({ modules: [module] }),
  },
  'python-package': { runtime: 'python', folders: ['python-common', 'python-package'], contents: inSrc },
  'python-cli': {
    runtime: 'python',
    folders: ['python-common', 'python-package', 'python-cli'],
    contents: (names) => ({
      ...inSrc(names),
      entryPoints: { console_scripts: [`${names.command} = ${names.module}.cli:main`] },
    }),
  },
  'c-extension': {
    runtime: 'python',
    folders: ['python-common', 'c-extension'],
    contents: (names) => ({
      ...inSrc(names),
      extModules: [{ name: `${names.module}._native`, sources: [`src/${names.module}/_native.c`] }],
    }),
  },
  'node-library': {
    runtime: 'node',
    folders: ['node-common', 'node-library'],
    contents: () => ({ packages: ['src'], main: 'src/index.js' }),
  },
  'typescript-cli': {
    runtime: 'node',
    folders: ['node-common', 'typescript-cli'],
    contents: ({ command }) => ({
      packages: ['src'],
      main: 'src/index.ts',
      bin: { [command]: 'src/cli.ts' },
    }),
  },
} satisfies Record<string, Template>;

export type TemplateName = keyof typeof TEMPLATES;
export const TEMPLATE_NAMES = Object.keys(TEMPLATES) as TemplateName[];

/** A module of one of these names could not be imported, or would hide behind another. */
const TAKEN_NAMES =
  /^(\d.*|tests?|setup|site|code|class|def|import|from|global|lambda|pass|try|with|in|is|as|if|for|and|or|not|async|await)$/;

export function namesFor(name: string): Names {
  const command = name.replace(/^@.*\//, '');
  const module = command.toLowerCase().replace(/\W+/g, '_');
  return { command, module: TAKEN_NAMES.test(module) ? `my_${module}` : module };
}

export function templateFiles(template: TemplateName, name: string, description: string): FileSet {
  const { module } = namesFor(name);
  const files = new FileSet();
  for (const folder of ['common', ...TEMPLATES[template].folders]) {
    for (const path of new SourceTree(templatePath(`init/${folder}`), { warn: () => {} }).glob('**')) {
      // npm would not pack a file named .gitignore.
      const target = path
        .replace(/\.txt$/, '')
        .replace(/^DOT/, '.')
        .replaceAll('MODULE', module);
      files.addData(target, renderTemplate(`init/${folder}/${path}`, { name, module, description }));
    }
  }
  return files;
}
