import { defineCommand } from '../src/engine/command.js';
import { plural } from '../src/project/words.js';
import { CHECK_OPTIONS, review } from '../src/release/check/review.js';

export default defineCommand({
  description: 'list all that would spoil a release: of the project, or of the files named',
  group: 'release',
  operands: '[FILE...]',
  options: CHECK_OPTIONS,
  // It loads the project itself, so that one invalid value does not hide the other problems.
  standalone: () => true,
  async run(context) {
    const { operands, options } = context;
    const { checkFiles, madeDistributions, namedFiles } = await import('../src/release/check/files.js');
    const made = madeDistributions(context).map(({ path }) => path);
    const files = operands.length > 0 ? namedFiles(context, operands) : made;
    const problems = await review(context, options, async (scope) => {
      if (operands.length === 0) {
        await (await import('../src/release/check/project.js')).checkProject(
          context,
          scope,
          options.metadata,
        );
      }
      await checkFiles(context, scope, files);
    });
    const warnings = problems.filter(({ severity }) => severity === 'warning').length;
    context.report.note(warnings > 0 ? `no errors, ${plural(warnings, 'warning')}` : 'no problems found');
    return { files, problems };
  },
});
