import { EXECUTABLE_MODE, type FileSet } from '../../files/file-set.js';
import { renderTemplate } from '../../files/templates.js';
import { checkCommandName, isCommandGroup } from '../../project/command-names.js';
import { badValue } from '../../project/origin.js';
import type { Problems } from '../../project/problems.js';
import type { Project } from '../../project/project.js';

/** Adds a launcher for each entry point to `files`, and gives their paths by command. */
export function addLaunchers(
  project: Project,
  files: FileSet,
  problems: Problems,
  findModule: (path: string) => string | undefined,
): Record<string, string> {
  const origin = project.origins.entryPoints;
  const launchers: Record<string, string> = {};
  for (const [group, entries] of Object.entries(project.entryPoints ?? {})) {
    if (!isCommandGroup(group)) {
      problems.addFault(badValue(origin, `Node has no entry-point group '${group}'`, 'Use console_scripts.'));
      continue;
    }
    for (const [name, target] of Object.entries(entries)) {
      problems.attempt('invalid', () => checkCommandName(name, origin));
      const [module = '', exported = 'default'] = target.split(':').map((part) => part.trim());
      const path = findModule(module) ?? findModule(module.replaceAll('.', '/'));
      if (path === undefined) {
        const hint = 'Correct the path, or list it under modules or packages.';
        problems.addFault(badValue(origin, `'${module}' is not in the package`, hint));
        continue;
      }
      const url = `../${path.split('/').map(encodeURIComponent).join('/')}`;
      const values = { module: JSON.stringify(url), function: JSON.stringify(exported) };
      launchers[name] = `launchers/${name}.mjs`;
      files.addData(launchers[name], renderTemplate('launchers/node.txt', values), EXECUTABLE_MODE);
    }
  }
  return launchers;
}
