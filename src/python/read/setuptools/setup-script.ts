import { join } from 'node:path';
import { packageFolder } from '../../../files/package-data.js';
import { readBounded, readText } from '../../../files/text.js';
import { describePlace, PkgsetupError } from '../../../project/errors.js';
import { badValue, type Origin } from '../../../project/origin.js';
import type { Json, JsonObject } from '../../../project/project.js';
import { helperCommand, type Interpreter } from '../../interpreter.js';
import { projectCodeEnvironment } from '../../project-code.js';
import { ANSWERS_ONLY, lacksBuildRequirement } from '../build-requirements.js';
import type { ReadRequest } from '../reader.js';
import type { Overrides } from './overrides.js';

export interface ScriptFailure {
  message: string;
  file: string | null;
  line: number | null;
}

export interface SetupCall {
  line: number;
  /** The working folder at the call. */
  folder: string;
  arguments: JsonObject;
  overrides: Overrides;
  distributionMembers: string[];
  usesSetuptools: boolean;
  /** The compiler's settings that the script changed, in the environment or in sysconfig. */
  changedSettings: string[];
}

/** What templates/python/read_setup.py reports. */
export interface ScriptAnswer {
  interpreter?: Interpreter | null;
  setup?: SetupCall | null;
  failure?: ScriptFailure;
  /** What the script needs of the real setuptools or distutils. */
  unsupported?: string | null;
  attributes?: Record<string, { value?: Json; failure?: ScriptFailure }>;
  askedVersionControl?: boolean;
  /** Whether the project's code did anything that could change a file. */
  mayHaveWritten?: boolean;
  /** The values of the environment variables that the project's code read. */
  environmentValues?: string[];
  /** The files in and near the project that its code read or imported, from the project's folder. */
  sourcesRead?: string[];
}

export interface ScriptQuestion {
  runsScript: boolean;
  /** The targets of `attr:` directives. */
  attributes: string[];
  packageDir: Record<string, string>;
}

/** These need nothing else of the interpreter, unless there is code to compile. */
const WITHOUT_PROBE = [...ANSWERS_ONLY, 'sdist', 'egg_info', 'dist_info'];

/** A string that a module plainly assigns, which needs no interpreter. */
function literalAttribute(
  root: string,
  dotted: string,
  packageDir: Record<string, string>,
): string | undefined {
  const parts = dotted.split('.');
  const name = parts.pop() ?? '';
  const stem = join(root, packageFolder({ packageDir }, parts, '.'));
  const text = readText(`${stem}.py`) ?? readText(join(stem, '__init__.py')) ?? '';
  const start = /^\w+$/.test(name) ? text.search(new RegExp(`^(\\w+ *= *)*${name}\\b`, 'm')) : -1;
  const isInString = text.slice(0, start).split(/"""|'''/).length % 2 === 0;
  if (start < 0 || isInString) return undefined;
  return /^\w+ *(?::[^=\n]+)?= *(['"])([^'"\\\n]*)\1 *(?:#.*)?(?:\n|$)/.exec(text.slice(start))?.[2];
}

function answerWithoutPython(
  root: string,
  { attributes, packageDir }: ScriptQuestion,
): ScriptAnswer | undefined {
  try {
    const values = attributes.map(
      (name) => [name, { value: literalAttribute(root, name, packageDir) }] as const,
    );
    return values.every(([, { value }]) => value) ? { attributes: Object.fromEntries(values) } : undefined;
  } catch (error) {
    // Python knows encodings that pkgsetup does not.
    if (error instanceof PkgsetupError) return undefined;
    throw error;
  }
}

function scriptError({ message, file, line }: ScriptFailure, output: string): PkgsetupError {
  const missing = /^ModuleNotFoundError: No module named '([^'.]+)/.exec(message)?.[1];
  return new PkgsetupError('config', output ? `${message}\nIt printed:\n${output}` : message, {
    file: file ?? 'setup.py',
    line: line ?? undefined,
    hint: missing
      ? `Install what provides '${missing}' for this interpreter, or choose another with --python.`
      : "setup.py is the project's own code: correct it there.",
  });
}

/** Runs setup.py and reads the `attr:` targets, in one start of the interpreter. */
export async function askPython(request: ReadRequest, question: ScriptQuestion): Promise<ScriptAnswer> {
  const commands = request.settings.commandLine;
  // Scripts publish, tag or test when they see such words in sys.argv, so they hear only what pip would say.
  const words = (other: string): string[] => [
    ...new Set((commands.length > 0 ? commands : [other]).map((each) => (each === 'sdist' ? each : other))),
  ];
  try {
    return await askWithWords(request, question, words('bdist_wheel'));
  } catch (error) {
    const isUnasked = !commands.includes('bdist_wheel') && words('bdist_wheel').includes('bdist_wheel');
    if (!question.runsScript || !isUnasked || !(error instanceof PkgsetupError)) throw error;
    // Some scripts refuse to make a wheel, and nobody has asked for one.
    const script = readBounded(join(request.root, 'setup.py'), 'setup.py').toString();
    if (!/bdist|wheel|argv/i.test(script + error.message)) throw error;
    return askWithWords(request, question, words(commands.includes('install') ? 'install' : 'build'));
  }
}

async function askWithWords(
  request: ReadRequest,
  question: ScriptQuestion,
  words: string[],
): Promise<ScriptAnswer> {
  const { root, host, reporter, python, listings } = request;
  const commands = request.settings.commandLine;
  const known = question.runsScript ? undefined : answerWithoutPython(root, question);
  if (known) return known;

  const input = {
    ...question,
    commands: words,
    lacksRequirement: await lacksBuildRequirement(request),
    probes: commands.some((command) => !WITHOUT_PROBE.includes(command)),
  };
  const asked = host.query([...helperCommand(python.program, 'read_setup.py'), JSON.stringify(input)], {
    cwd: root,
    mayFail: true,
    env: projectCodeEnvironment(host.env),
  });

  const needsFiles = commands.some((command) => !ANSWERS_ONLY.includes(command));
  const { status, stdout, stderr } = await (needsFiles
    ? listings.readAheadDuring(asked, '__init__.py')
    : asked);
  const output = stderr.trim();
  const line = stdout.trim().split('\n').at(-1) ?? '';
  if (!line.startsWith('{"')) {
    // This throws if the fault is the interpreter's.
    await python.interpreter();
    throw scriptError(
      { message: `it ended the interpreter with status ${status}`, file: null, line: null },
      output,
    );
  }
  const answer: ScriptAnswer = JSON.parse(line);
  if (answer.mayHaveWritten !== false) listings.clear();
  if (answer.interpreter) python.learn(answer.interpreter);
  if (answer.unsupported) return answer;
  if (answer.failure) throw scriptError(answer.failure, output);
  if (question.runsScript && !answer.setup) {
    throw new PkgsetupError('config', `it never calls setup()${output && `\nIt printed:\n${output}`}`, {
      file: 'setup.py',
      hint: 'Call setuptools.setup(...) in it, or remove the file if it does not describe the project.',
    });
  }
  if (output && commands.some((command) => !ANSWERS_ONLY.includes(command)))
    reporter.note(output.replace(/^/gm, question.runsScript ? 'setup.py: ' : ''));
  return answer;
}

/** The version that an `attr:` directive stands for. */
export function attributeText(answer: ScriptAnswer, name: string, origin: Origin): string {
  const { value, failure } = answer.attributes?.[name] ?? {};
  if (value !== undefined) return Array.isArray(value) ? value.join('.') : String(value);
  const place = failure?.file
    ? `${describePlace({ file: failure.file, line: failure.line ?? undefined })}: `
    : '';
  throw badValue(
    origin,
    `'${name}' can't be read: ${place}${failure?.message}`,
    'Name it as module.attribute; a plain string there is read without importing the module.',
  );
}
