import type { FileSet } from '../../files/file-set.js';
import { scanText } from '../../files/text.js';
import { PkgsetupError, type Place } from '../../project/errors.js';
import { fieldValues } from '../../project/metadata-reader.js';
import { helperCommand, MISSING_PYTHON_HINT } from '../../python/interpreter.js';
import type { CheckScope } from '../check/checks.js';
import { checkClassifiers, type KnownClassifiers } from './classifiers.js';
import type { MetadataScope } from './index-rules.js';

/** What templates/python/inspect_release.py reports; null where the interpreter lacks the library for it. */
interface Answer {
  description: { line?: number; message: string }[] | null;
  classifiers: KnownClassifiers | null;
  defined: boolean[];
}

export interface Subject extends MetadataScope {
  body: string;
  /** The file whose lines are those of `body`. */
  readme?: string;
  lib?: FileSet;
  entryPoints: { name: string; target: string; place: Place }[];
  /** Modules that only a build makes. */
  compiled: readonly string[];
  /** Whether a top-level module belongs to the project, packed or not. */
  isOwn(name: string): boolean;
}

interface Attribute {
  source: string;
  name: string;
  onMissing(): void;
}

async function ask({ host, runtimes }: CheckScope, question: unknown): Promise<Answer | undefined> {
  let program: string;
  try {
    program = (await runtimes.get('python')).program;
  } catch (error) {
    if (error instanceof PkgsetupError) return undefined;
    throw error;
  }
  const { stdout } = await host.query(helperCommand(program, 'inspect_release.py'), {
    input: JSON.stringify(question),
  });
  return JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
}

/** Reports the modules that are missing, and gives the attributes to look for in the others. */
function locateEntryPoints({ problems, fields, lib, entryPoints, compiled, isOwn }: Subject): Attribute[] {
  if (!lib) return [];
  return entryPoints.flatMap(({ name, target, place }): Attribute[] => {
    const [, module, attribute] = /^\s*([^\s:[]+)\s*(?::\s*([^\s.[]+))?/.exec(target) ?? [];
    if (!module || compiled.includes(module)) return [];
    const base = module.replaceAll('.', '/');
    const entry = lib.get(`${base}/__init__.py`) ?? lib.get(`${base}.py`);
    const subject = `the entry point '${name} = ${target}' points at nothing`;
    if (entry && attribute) {
      const onMissing = (): void =>
        problems.error(
          'entry-point',
          place,
          `${subject}: ${entry.path} has no '${attribute}'`,
          'Correct the name, or define it.',
        );
      return [
        {
          source: scanText(entry.content),
          name: attribute,
          onMissing,
        },
      ];
    }
    const isThere = (path: string): boolean =>
      path.startsWith(`${base}.`) || (!attribute && path.startsWith(`${base}/`));
    if (entry || lib.paths().some(isThere)) return [];
    const mayBeRequired =
      fieldValues(fields, 'Requires-Dist').length > 0 && !isOwn(module.split('.')[0] ?? '');
    const hint = `Correct the name, or list it under modules or packages${mayBeRequired ? ', unless a dependency has it' : ''}.`;
    problems.add(
      mayBeRequired ? 'warning' : 'error',
      'entry-point',
      place,
      `${subject}: the module '${module}' is not packed`,
      hint,
    );
    return [];
  });
}

/** The checks that need the interpreter. It starts only if there is something to ask. */
export async function inspectRelease(scope: CheckScope, subject: Subject): Promise<void> {
  const { problems, fields, placeOf, readme } = subject;
  const [type] = fieldValues(fields, 'Description-Content-Type');
  const text = subject.body.trim() ? subject.body : (fieldValues(fields, 'Description')[0] ?? '');
  const description = scope.restructuredtext && /^text\/x-rst/i.test(type ?? 'text/x-rst') ? text : '';
  const classifiers = fieldValues(fields, 'Classifier');
  const attributes = locateEntryPoints(subject);
  if (!description && classifiers.length === 0 && attributes.length === 0) return;
  const answer = await ask(scope, {
    description,
    classifiers: classifiers.length > 0,
    attributes: attributes.map(({ source, name }) => [source, name]),
  });
  checkClassifiers(problems, placeOf('Classifier'), classifiers, answer?.classifiers);
  if (description && !answer?.description) {
    problems.unchecked(
      'whether the description renders as reStructuredText',
      'Install docutils for the interpreter.',
    );
  }
  for (const { line, message } of answer?.description ?? []) {
    const place = readme ? { file: readme, line } : placeOf('Description');
    const where = line && !readme ? ` (its line ${line})` : '';
    const hint = type
      ? 'Correct the markup.'
      : 'Correct the markup, or if it is Markdown, set its content type to text/markdown.';
    problems.error(
      'description',
      place,
      `the description does not render as reStructuredText: ${message}${where}`,
      hint,
    );
  }
  if (!answer && attributes.length > 0)
    problems.unchecked("whether the entry points' functions exist", MISSING_PYTHON_HINT);
  for (const [index, { onMissing }] of attributes.entries())
    if (answer?.defined[index] === false) onMissing();
}
