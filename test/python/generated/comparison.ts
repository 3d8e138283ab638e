import { mkdirSync, symlinkSync } from 'node:fs';
import { delimiter } from 'node:path';
import { fileURLToPath } from 'node:url';
import { differences, ON_PURPOSE } from '../../../bench/compare-python.mjs';
import { current } from '../../support/judges.js';

const JUDGE = fileURLToPath(new URL('judge.py', import.meta.url));

const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));

function build(box, runSetup, folder, commands, python = current('python')) {
  const words = commands.flatMap((command) => [command, '-d', box.path(`${folder}-out`)]);
  return runSetup(box.path(folder), { args: ['--python', python, ...words], env: box.env });
}

function differencesIn({ ours, theirs, failure }, refusal) {
  if (failure) return refusal ? [] : [`only the backend refuses: ${failure}`];
  if (refusal) return [`only pkgsetup refuses: ${refusal}`];
  return ['sdist', 'wheel']
    .flatMap((kind) => differences(kind, ours[kind], theirs[kind]))
    .filter((line) => !ON_PURPOSE.some((pattern) => pattern.test(line)));
}

/**
 * Builds each of `projects`, by name, with `runSetup` and with today's release of the `backend` module. A project is
 * its `files` and `links`, and the `leftovers` of earlier builds. Only pkgsetup's copy has those, since they must
 * change nothing. Gives pkgsetup's results, the names of the projects that the backend built, and the differences of
 * each that has any. pkgsetup gets the interpreter `python`: one that does not exist proves that nothing is handed over.
 */
export async function compareWithBackend(box, runSetup, backend, projects, python = current('python')) {
  const names = Object.keys(projects);
  const [results, refusals] = [{}, {}];
  for (const [name, { files, links = {}, leftovers }] of Object.entries(projects)) {
    box.write({ ...under(`${name}/theirs`, files), ...under(`${name}/ours`, { ...leftovers, ...files }) });
    for (const side of ['theirs', 'ours'])
      for (const [path, target] of Object.entries(links)) symlinkSync(target, box.path(name, side, path));
    await build(box, runSetup, `${name}/ours`, ['sdist', 'bdist_wheel'], python).then(
      (result) => (results[name] = result),
      (error) => (refusals[name] = error.message),
    );
  }
  return { results, ...askBackend(box, backend, names, refusals) };
}

/** Has the backend build the folders of those names, as judge.py lays them out, and compares. */
export function askBackend(box, backend, names, refusals) {
  const answers = box
    .tool([current('python'), '-B', JUDGE, backend, ...names.map((name) => box.path(name))], {
      env: { PATH: box.env.PATH + delimiter + current('') },
    })
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const found = names.map((name, index) => [name, differencesIn(answers[index], refusals[name])]);
  return {
    built: names.filter((_, index) => !answers[index].failure),
    different: Object.fromEntries(found.filter(([, lines]) => lines.length > 0)),
  };
}

/** The lines of a wheel's RECORD. top_level.txt may also name a folder that discovery found and that ships nothing. */
function recordOf(box, wheel) {
  const lines = box.tool(['unzip', '-p', wheel, '*.dist-info/RECORD']).split('\n');
  return lines.filter((line) => !line.includes('/top_level.txt')).join('\n');
}

/** Whether the sdist in one of those results gives the same wheel again. */
export async function rebuildsItsWheel(box, runSetup, name, { artifacts: [sdist, wheel] }) {
  const [ours, unpacked] = [box.path(name, 'ours'), box.path(name, 'unpacked')];
  mkdirSync(unpacked);
  box.tool(['tar', '-xf', box.path(ours, sdist.path), '-C', unpacked, '--strip-components=1']);
  const again = await build(box, runSetup, unpacked, ['bdist_wheel']).catch(() => undefined);
  if (!again) return false;
  return (
    recordOf(box, box.path(unpacked, again.artifacts[0].path)) === recordOf(box, box.path(ours, wheel.path))
  );
}

/** The projects of `count` seeds in a row, by seed. */
export function projectsOf(generate, first, count) {
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [first + at, generate(first + at)]));
}
