import { fileURLToPath } from 'node:url';
import { differences, ON_PURPOSE } from '../../../bench/compare-python.mjs';
import { current } from '../../support/judges.js';

const JUDGE = fileURLToPath(new URL('judge.py', import.meta.url));

const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));

function differencesIn({ ours, theirs, failure }, refusal) {
  if (failure) return refusal ? [] : [`only the backend refuses: ${failure}`];
  if (refusal) return [`only pkgsetup refuses: ${refusal}`];
  return ['sdist', 'wheel']
    .flatMap((kind) => differences(kind, ours[kind], theirs[kind]))
    .filter((line) => !ON_PURPOSE.some((pattern) => pattern.test(line)));
}

/**
 * Builds each of `projects`, by name, with `runSetup` and with today's release of the `backend` module. A project is
 * its `files`, and the `leftovers` of earlier builds. Only pkgsetup's copy has those, since they must change nothing.
 * Gives the names of those that the backend built, and the differences of each project that has any.
 * pkgsetup gets the interpreter `python`: one that does not exist proves that nothing is handed over.
 */
export async function compareWithBackend(box, runSetup, backend, projects, python = current('python')) {
  const names = Object.keys(projects);
  const refusals = {};
  for (const [name, { files, leftovers }] of Object.entries(projects)) {
    box.write({ ...under(`${name}/theirs`, files), ...under(`${name}/ours`, { ...leftovers, ...files }) });
    const out = ['-d', box.path(name, 'ours-out')];
    const args = ['--python', python, 'sdist', ...out, 'bdist_wheel', ...out];
    await runSetup(box.path(name, 'ours'), { args, env: box.env }).catch((error) => {
      refusals[name] = error.message;
    });
  }
  const answers = box
    .tool([current('python'), '-B', JUDGE, backend, ...names.map((name) => box.path(name))])
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const found = names.map((name, index) => [name, differencesIn(answers[index], refusals[name])]);
  return {
    built: names.filter((_, index) => !answers[index].failure),
    different: Object.fromEntries(found.filter(([, lines]) => lines.length > 0)),
  };
}

/** The projects of `count` seeds in a row, by seed. */
export function projectsOf(generate, first, count) {
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [first + at, generate(first + at)]));
}
