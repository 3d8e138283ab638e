import { runSetup } from '../../dist/index.js';

/** The files of a Node member, with enough metadata to pass `check`. */
export function nodeMember(folder, name, keys = {}) {
  const json = {
    name,
    version: '1.0.0',
    description: 'A member',
    license: 'MIT',
    files: ['index.js'],
    ...keys,
  };
  return {
    [`${folder}/package.json`]: JSON.stringify(json, null, 2),
    [`${folder}/index.js`]: `module.exports = ${JSON.stringify(name)};\n`,
  };
}

/** The files of a Python member. `more` continues its [project] table. */
export function pythonMember(folder, name, more = '') {
  return {
    [`${folder}/pyproject.toml`]: `[build-system]\nrequires = ["flit_core"]\nbuild-backend = "flit_core.buildapi"\n[project]\nname = "${name}"\nversion = "2.0"\ndescription = "A member"\n${more}\n`,
    [`${folder}/${name.replaceAll('-', '_')}.py`]: `NAME = ${JSON.stringify(name)}\n`,
  };
}

/** Runs a command line in this process. A failed run gives its error, with the `members` if it has them. */
export function runInProcess(box, line, { cwd = '.', env = {} } = {}) {
  return runSetup(box.path(cwd), line.split(' '), { env: { ...box.env, ...env } }).catch((error) => ({
    error,
    ...error.data,
  }));
}

export function outcomes({ members }) {
  return Object.fromEntries(
    members.map(({ name, outcome, reason }) => [name, reason ? `${outcome}: ${reason}` : outcome]),
  );
}
