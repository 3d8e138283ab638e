import { type DescriptionKey, isRecord, type Project } from '../../project/project.js';
import { DEFAULT_BACKEND, isSetuptools } from '../../project/python-facts.js';
import { kebabCase } from '../../project/words.js';
import { editableToml } from './editable-toml.js';

type Table = Record<string, unknown>;

function person(name?: string, email?: string): Table[] {
  const [, inner = name, address = email] = /^"?(.*?)"?\s*<([^<>]+)>$/.exec(email ?? '') ?? [];
  return [{ ...((name ?? inner) && { name: name ?? inner }), ...(address && { email: address }) }];
}

const authors = ({ author, authorEmail }: Project): Table => ({ authors: person(author, authorEmail) });
const maintainers = (project: Project): Table => ({
  maintainers: person(project.maintainer, project.maintainerEmail),
});
const readme = (project: Project): Table => ({
  readme: {
    text: project.longDescription ?? '',
    'content-type': project.longDescriptionContentType ?? 'text/x-rst',
  },
});

function entryPoints(project: Project): Table {
  const { console_scripts = {}, gui_scripts = {}, ...groups } = project.entryPoints ?? {};
  return { scripts: console_scripts, 'gui-scripts': gui_scripts, 'entry-points': groups };
}

/** The fields of [project] that say what each key says. */
const FIELDS: Partial<Record<DescriptionKey, (project: Project) => Table>> = {
  name: ({ name }) => ({ name }),
  version: ({ version }) => ({ version }),
  description: ({ description }) => ({ description }),
  readme,
  longDescription: readme,
  longDescriptionContentType: readme,
  author: authors,
  authorEmail: authors,
  maintainer: maintainers,
  maintainerEmail: maintainers,
  license: ({ license }) => ({ license: { text: license } }),
  licenseExpression: ({ licenseExpression }) => ({ license: licenseExpression }),
  keywords: ({ keywords }) => ({ keywords }),
  classifiers: ({ classifiers }) => ({ classifiers }),
  projectUrls: ({ projectUrls }) => ({ urls: projectUrls }),
  pythonRequires: ({ pythonRequires }) => ({ 'requires-python': pythonRequires }),
  installRequires: ({ installRequires }) => ({ dependencies: installRequires }),
  extrasRequire: ({ extrasRequire }) => ({ 'optional-dependencies': extrasRequire }),
  entryPoints,
};

/** The fields of [project] that say what `key` says; undefined if there are none. */
export function projectFields(project: Project, key: DescriptionKey): Table | undefined {
  return FIELDS[key]?.(project);
}

const TOOL_NAMES: Partial<Record<DescriptionKey, string>> = {
  modules: 'py-modules',
  scripts: 'script-files',
};

export interface FrozenPyproject {
  /** Undefined if the file needs no change. */
  text?: string;
  /** The keys that the file can't say. */
  rest: DescriptionKey[];
  backend?: string;
}

function tableIn(table: unknown, name: string): Table | undefined {
  return isRecord(table) && isRecord(table[name]) ? table[name] : undefined;
}

/** Writes `keys` into [project], and takes out of [tool.setuptools] what would overrule the others. */
export async function freezePyproject(
  source: string,
  project: Project,
  keys: readonly DescriptionKey[],
): Promise<FrozenPyproject> {
  const { document, stringify } = await editableToml(source);
  const before = stringify();
  const table = tableIn(document, 'project');
  const tools = tableIn(document, 'tool');
  const [setuptools, poetry] = [tableIn(tools, 'setuptools'), tableIn(tools, 'poetry')];
  const backend = tableIn(document, 'build-system')?.['build-backend'] as string | undefined;
  const setuptoolsBuilds = isSetuptools(backend ?? DEFAULT_BACKEND);
  const rest = keys.filter((key) => {
    const fields = projectFields(project, key);
    if (table && fields) {
      Object.assign(table, fields);
      if (Array.isArray(table.dynamic)) table.dynamic = table.dynamic.filter((field) => !(field in fields));
      for (const field of Object.keys(fields)) delete tableIn(setuptools, 'dynamic')?.[field];
    } else if (poetry && typeof fields?.[key] === 'string') poetry[key] = fields[key];
    else {
      delete setuptools?.[TOOL_NAMES[key] ?? kebabCase(key)];
      if (key === 'licenseFiles' && setuptoolsBuilds) delete table?.['license-files'];
      return true;
    }
    return false;
  });
  const after = stringify();
  return { text: after === before ? undefined : `${after.trimEnd()}\n`, rest, backend };
}
