import { layerFromEntries } from '../../config/config-description.js';
import { detectRuntime } from '../../config/language.js';
import { defaultLayer, valuesOf } from '../../config/merge.js';
import type { Run } from '../../engine/command.js';
import { LANGUAGES } from '../../engine/runtimes.js';
import type { SetupConfig } from '../../engine/setup-config.js';
import { FileSet } from '../../files/file-set.js';
import { PkgsetupError } from '../../project/errors.js';
import type { Description, RuntimeName } from '../../project/project.js';
import { didYouMean } from '../../project/words.js';
import { detectContents, detectMetadata } from './detect.js';
import { namesFor, TEMPLATE_NAMES, TEMPLATES, type TemplateName, templateFiles } from './templates.js';

export interface NewProject {
  config: SetupConfig;
  /** A template's files. */
  files: FileSet;
}

export interface InitRequest {
  template?: TemplateName;
  name?: string;
  asks: boolean;
}

const QUESTIONS = {
  name: 'Name',
  version: 'Version',
  description: 'One-line description',
  author: 'Author',
  authorEmail: "Author's email",
  url: 'Home page',
  license: 'Licence (such as MIT)',
} as const;

/** Asks until `check` takes the answer. Where nobody can answer, `usual` is the answer. */
async function ask(
  run: Run,
  asks: boolean,
  question: string,
  usual: string | undefined,
  check: (answer: string) => void,
): Promise<string | undefined> {
  for (;;) {
    const answer = asks ? await run.report.ask?.(`${question}${usual ? ` [${usual}]` : ''}: `) : undefined;
    const value = answer?.trim() || usual;
    try {
      if (value) check(value);
      return value;
    } catch (error) {
      if (answer === undefined || !(error instanceof PkgsetupError)) throw error;
      run.report.print(`  ${error.message}. ${error.hint}`);
    }
  }
}

async function chooseTemplate(run: Run, asks: boolean): Promise<TemplateName> {
  const named = (answer: string): TemplateName | undefined =>
    TEMPLATE_NAMES.find((name, index) => [name, `${index + 1}`].includes(answer));
  const menu = TEMPLATE_NAMES.map((name, index) => `  ${index + 1}. ${name}\n`).join('');
  const answer = await ask(
    run,
    asks,
    `There is no code here yet. Start from a template:\n${menu}Template`,
    undefined,
    (text) => {
      if (!named(text))
        throw new PkgsetupError('usage', `there is no template '${text}'`, {
          hint: didYouMean(text, TEMPLATE_NAMES),
        });
    },
  );
  const template = named(answer ?? '');
  if (template) return template;
  throw new PkgsetupError('usage', `there is no code in ${run.root} to describe`, {
    hint: `Start from a template with --template: ${TEMPLATE_NAMES.join(', ')}.`,
  });
}

/** What `--set` says answers a question in advance. */
export function typedValues({ configuration, root }: Run): Partial<Description> {
  const assignments = configuration.settings.typed.filter(
    ({ section, name }) => section === 'startup' && name === 'set',
  );
  const entries = assignments
    .flatMap(({ value }) => value as string[])
    .map((assignment) => {
      const [key = '', ...rest] = assignment.split('=');
      return { key, text: rest.join('='), origin: { source: 'command line', key: `--set ${key}` } as const };
    });
  return valuesOf(layerFromEntries(entries, { root, filesRead: new Set() }));
}

/** Describes a folder that has no description: from its code, or else from a template. */
export async function describeNewProject(run: Run, request: InitRequest): Promise<NewProject> {
  const { root } = run;
  const contents = request.template ? undefined : detectContents(run.tree);
  const template = request.template ?? (contents ? undefined : await chooseTemplate(run, request.asks));
  const runtimeName: RuntimeName = template
    ? TEMPLATES[template].runtime
    : detectRuntime(LANGUAGES, { root, env: {}, description: () => contents as Partial<Description> });
  const runtime = await run.runtimes.get(runtimeName);
  const config = {
    ...(await detectMetadata(run)),
    ...contents,
    ...typedValues(run),
    ...(request.name && { name: request.name }),
  } as SetupConfig;
  const usual: SetupConfig = { name: valuesOf(defaultLayer(root)).name, version: '0.1.0' };
  for (const key of Object.keys(QUESTIONS) as (keyof typeof QUESTIONS)[]) {
    const check = (value: string): unknown =>
      runtime.validate({
        name: 'name',
        version: '0',
        [key]: value,
        runtime: runtimeName,
        root,
        origins: {},
        configFiles: [],
      });
    config[key] = await ask(
      run,
      request.asks && !config[key],
      QUESTIONS[key],
      config[key] ?? usual[key],
      check,
    );
  }
  if (!template) return { config, files: new FileSet() };
  const name = config.name as string;
  config.description ??= `The ${name} project`;
  const files = templateFiles(template, name, config.description);
  if (config.readme) files.delete('README.md');
  return {
    config: {
      ...TEMPLATES[template].contents(namesFor(name)),
      ...config,
      readme: config.readme ?? 'README.md',
    },
    files,
  };
}
