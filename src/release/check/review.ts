import type { Run } from '../../engine/command.js';
import type { OptionSpecs, OptionValues } from '../../engine/options.js';
import { describePlace, PkgsetupError } from '../../project/errors.js';
import { formatProblem, PROBLEM_CODES, type Problem, Problems } from '../../project/problems.js';
import { plural } from '../../project/words.js';
import type { CheckScope } from './checks.js';

export const CHECK_OPTIONS = {
  strict: { type: 'boolean', short: 's', description: 'fail on warnings too' },
  ignore: {
    type: 'list',
    valueName: 'codes',
    choices: PROBLEM_CODES,
    description: 'pass over these kinds of problem',
  },
  metadata: { type: 'boolean', short: 'm', default: true, description: 'look for missing metadata' },
  restructuredtext: {
    type: 'boolean',
    short: 'r',
    default: true,
    description: 'render a description in reStructuredText',
  },
} as const satisfies OptionSpecs;

/** Two steps may meet the same fault, and a fault of the project shows again in each of its artifacts. */
function repeats(problem: Problem, earlier: Problem): boolean {
  const isInArtifact = ({ file }: Problem): boolean => /\.(whl|egg|zip|tgz|tar(\.\w+)?)$/.test(file ?? '');
  const isSamePlace = describePlace(problem) === describePlace(earlier);
  return (
    problem.message === earlier.message && (isSamePlace || (isInArtifact(problem) && !isInArtifact(earlier)))
  );
}

/** Lets `find` look for problems, shows them, and fails if any of them must stop a release. */
export async function review(
  run: Run,
  { strict, ignore, restructuredtext }: OptionValues<typeof CHECK_OPTIONS>,
  find: (scope: CheckScope) => Promise<void>,
): Promise<Problem[]> {
  const { host, runtimes, report } = run;
  const scope = { host, runtimes, restructuredtext, problems: new Problems() };
  await find(scope);
  const problems: Problem[] = [];
  for (const problem of scope.problems.found.filter(({ code }) => !ignore.includes(code))) {
    if (!problems.some((earlier) => repeats(problem, earlier))) problems.push(problem);
  }
  const shown = run.shared(review, () => new Set<string>());
  const isFatal = ({ severity }: Problem): boolean =>
    severity === 'error' || (strict && severity === 'warning');
  for (const problem of problems.filter((each) => !isFatal(each) && !shown.has(each.message))) {
    if (problem.severity === 'warning') report.warn(formatProblem(problem));
    else report.note(formatProblem(problem));
  }
  for (const { message } of problems) shown.add(message);
  const fatal = problems.filter(isFatal);
  if (fatal.length === 0) return problems;
  const list = fatal.map((problem) => formatProblem(problem).replace(/^/gm, '  ')).join('\n');
  throw new PkgsetupError('check', `check found ${plural(fatal.length, 'problem')}:\n${list}`, {
    data: { problems },
  });
}
