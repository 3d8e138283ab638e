import { join, resolve } from 'node:path';
import { list } from '../../config/key-shapes.js';
import { findScript } from '../../config/script.js';
import { TomlFile } from '../../config/toml-file.js';
import { statOf } from '../../files/listings.js';
import { displayPath } from '../../files/paths.js';
import { lineOfString, readText } from '../../files/text.js';
import { isRecord } from '../../project/project.js';
import { type MemberPattern, MemberPatterns, matchesNothing } from '../../repo/member-patterns.js';
import type { Reference, WorkspaceSupport } from '../../repo/outline.js';
import { canonicalName } from '../metadata/names.js';
import { requiredName } from './build-requirements.js';

const TABLE = 'tool.uv.workspace';

async function readPyproject(folder: string): Promise<{ toml: TomlFile; text: string }> {
  const path = join(folder, 'pyproject.toml');
  const file = displayPath(process.cwd(), path);
  const text = readText(path, file) ?? '';
  return { toml: await TomlFile.parse(text, file), text };
}

/** The strings of a list. What is not one is reported when the project is loaded. */
function strings(value: unknown): string[] {
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
}

function referencesIn(lists: readonly unknown[], weak: boolean): Reference[] {
  return lists.flatMap(strings).map((requirement) => ({ key: requiredName(requirement), weak }));
}

/** uv builds a project only if it has a build system, or says that it is a package. */
function isVirtual(folder: string, toml: TomlFile): boolean {
  const isPackage = toml.get('tool.uv.package');
  if (typeof isPackage === 'boolean') return !isPackage;
  const isBuilt = toml.get('build-system') || statOf(join(folder, 'setup.py')) || findScript(folder);
  return !isBuilt && toml.get('project') !== undefined;
}

export const pythonWorkspaces: WorkspaceSupport = {
  keyOf: canonicalName,

  async declaredAt(root) {
    if (!readText(join(root, 'pyproject.toml'))?.includes('workspace')) return undefined;
    const { toml, text } = await readPyproject(root);
    if (toml.get(TABLE) === undefined) return undefined;
    const patterns = (key: string, sign: string): MemberPattern[] => {
      const origin = toml.origin(`${TABLE}.${key}`);
      return list.read(toml.table(TABLE)[key] ?? [], origin).map((pattern) => ({
        text: sign + pattern,
        place: () => ({ ...origin, line: lineOfString(text, pattern, origin.line) }),
      }));
    };
    const { paths, unmatched } = new MemberPatterns(root, [
      ...patterns('members', ''),
      ...patterns('exclude', '!'),
    ]).expand((folder) => Boolean(statOf(join(folder, 'pyproject.toml'))?.isFile()));
    // Without [project], the root is virtual: it only lists the members.
    const folders = paths.map((path) => resolve(root, path)).filter((folder) => folder !== root);
    if (toml.get('project')) folders.push(root);
    return { file: 'pyproject.toml', folders, unmatched: unmatched.map(matchesNothing) };
  },

  async outline(folder, project) {
    const { toml } = await readPyproject(folder);
    const [name, version] = (['name', 'version'] as const).map((key) => {
      const value = project?.[key] ?? toml.get(`project.${key}`);
      return typeof value === 'string' ? value : undefined;
    });
    const extras = project?.extrasRequire ?? toml.get('project.optional-dependencies');
    const classifiers = project?.classifiers ?? strings(toml.get('project.classifiers'));
    return {
      name,
      version,
      placeOfName: () => toml.origin('project.name'),
      unpublished: classifiers.some((each) => /^private ::/i.test(each)) ? 'private' : undefined,
      isVirtual: isVirtual(folder, toml),
      references: [
        ...referencesIn(
          [project?.installRequires ?? toml.get('project.dependencies'), toml.get('build-system.requires')],
          false,
        ),
        ...referencesIn(isRecord(extras) ? Object.values(extras) : [], true),
      ],
    };
  },
};
