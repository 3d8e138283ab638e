import { basename } from 'node:path';
import { buildPayload } from '../src/build/build.js';
import { defineCommand } from '../src/engine/command.js';
import { PkgsetupError } from '../src/project/errors.js';
import { plural } from '../src/project/words.js';
import { REGISTRIES } from '../src/release/registries.js';

export default defineCommand({
  description: "build in place, and run the project's tests",
  group: 'release',
  operands: '[-- RUNNER-ARGUMENT...]',
  options: {
    testSuite: {
      type: 'string',
      short: 's',
      valueName: 'name',
      description: 'the tests to run: a file, a folder, a dotted Python name, or a script of package.json',
    },
    testRunner: {
      type: 'string',
      short: 'r',
      valueName: 'name',
      choices: ['unittest', 'pytest'],
      description: 'the Python runner, if not the one that the tests are written for',
    },
    doctest: { type: 'boolean', description: "run the examples in the Python modules' docstrings" },
    installed: { type: 'boolean', description: 'test the built package, installed in a scratch environment' },
  },
  async run(context) {
    const { options, origins, project, host } = context;
    const { installed } = options;
    const testing = await context.runtime.testing();
    if (project.extModules?.length && !installed) await context.run('build_ext', { inplace: true });
    const payload = await buildPayload(context, { skipBuild: false, inMemory: true });
    const { runner, commands, execute } = await testing.plan({
      project,
      host,
      tree: context.tree,

      payload,
      installed,
      suite: { value: options.testSuite, origin: origins.testSuite },
      runner: { value: options.testRunner, origin: origins.testRunner },
      doctest: { value: options.doctest, origin: origins.doctest },
      args: context.operands,
    });
    const made = installed
      ? context.artifacts.findLast(({ format }) => format === REGISTRIES[project.runtime].builtFormat)
      : undefined;
    const verdict = await host.perform(
      commands.map((command) => ({ action: 'run', command })),
      async (system) => {
        const artifact = made && {
          name: basename(made.path),
          files: await (await import('../src/archive/read.js')).readArchive(host, made.path),
        };
        return system.withScratch((scratch) => execute(system, scratch, artifact));
      },
    );
    context.tree.refresh();
    if (verdict?.status) {
      throw new PkgsetupError('tests-failed', `the tests failed (${runner})`, {
        hint: installed
          ? "If they pass without --installed, they need a file that is not packed; 'pkgsetup check' may name it."
          : 'The output above says which.',
      });
    }
    if (verdict) context.report.note(`${verdict.tests ? plural(verdict.tests, 'test') : 'the tests'} passed`);
    return { runner, installed, tests: verdict?.tests };
  },
});
