import type { Place } from '../../project/errors.js';
import type { Problems } from '../../project/problems.js';
import { didYouMean } from '../../project/words.js';

/** From the interpreter's trove_classifiers. */
export interface KnownClassifiers {
  valid: string[];
  /** With what replaces each. */
  deprecated: Record<string, string[]>;
}

const CATEGORIES = [
  'Development Status',
  'Environment',
  'Framework',
  'Intended Audience',
  'License',
  'Natural Language',
  'Operating System',
  'Programming Language',
  'Topic',
  'Typing',
];
const STAGES = ['Planning', 'Pre-Alpha', 'Alpha', 'Beta', 'Production/Stable', 'Mature', 'Inactive'];
const STATUSES = STAGES.map((stage, index) => `Development Status :: ${index + 1} - ${stage}`);
const LAST_NUMBER = / :: \d+(\.\d+)?$/;

/** What can be said without the list. */
function adviceOnForm(classifier: string): string | undefined {
  const [category = '', ...rest] = classifier.split(' :: ');
  if (rest.length === 0 || rest.some((part) => part === '' || part !== part.trim() || part.includes('::'))) {
    return "Write it like 'Topic :: Utilities', with one space on each side of '::'.";
  }
  if (!CATEGORIES.includes(category)) return didYouMean(category, CATEGORIES);
  const isBadStatus = category === 'Development Status' && !STATUSES.includes(classifier);
  return isBadStatus ? didYouMean(classifier, STATUSES) : undefined;
}

export function checkClassifiers(
  problems: Problems,
  place: Place,
  classifiers: readonly string[],
  known?: KnownClassifiers | null,
): void {
  for (const classifier of classifiers.filter((each) => !known?.valid.includes(each))) {
    const unknown = `unknown classifier '${classifier}'`;
    const advice = adviceOnForm(classifier);
    const stem = classifier.replace(LAST_NUMBER, ' :: ');
    if (/^private ::/i.test(classifier)) {
      problems.error(
        'private',
        place,
        `'${classifier}' keeps the project off PyPI`,
        'Remove it, or for a private index use --ignore=private.',
      );
    } else if (advice) problems.error('classifier', place, unknown, advice);
    else if (!known) {
      problems.unchecked(
        'whether the classifiers exist, beyond their form and category',
        'Install trove-classifiers for the interpreter.',
      );
    } else if (Object.hasOwn(known.deprecated, classifier)) {
      const [instead] = known.deprecated[classifier] ?? [];
      problems.error(
        'classifier',
        place,
        `the classifier '${classifier}' is retired`,
        instead ? `Use '${instead}'.` : 'Remove it.',
      );
    } else if (
      stem !== classifier &&
      known.valid.some((other) => other.replace(LAST_NUMBER, ' :: ') === stem)
    ) {
      problems.unchecked(
        `'${classifier}', a version that the installed list of classifiers lacks`,
        'Upgrade trove-classifiers.',
      );
    } else {
      problems.error(
        'classifier',
        place,
        unknown,
        `${didYouMean(classifier, known.valid)} If it is new, upgrade trove-classifiers.`,
      );
    }
  }
}
