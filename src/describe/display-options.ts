import type { OptionSpecs } from '../engine/options.js';

function shows(what: string) {
  return { type: 'boolean', description: `print ${what}` } as const;
}

/** The options of `info`. All but `--version` also work with no command. */
export const DISPLAY_OPTIONS = {
  name: shows('the name'),
  version: { ...shows("the project's version"), short: 'V' },
  fullname: shows('NAME-VERSION'),
  author: shows("the author's name"),
  authorEmail: shows("the author's address"),
  maintainer: shows("the maintainer's name"),
  maintainerEmail: shows("the maintainer's address"),
  contact: shows("the maintainer's name, or else the author's"),
  contactEmail: shows("the maintainer's address, or else the author's"),
  url: shows('the home page'),
  license: { ...shows('the licence'), aliases: ['licence'] },
  description: shows('the summary'),
  longDescription: shows('the full description'),
  platforms: shows('the platforms'),
  classifiers: shows('the classifiers, a line each'),
  keywords: shows('the keywords'),
  provides: shows('what it provides, a line each'),
  requires: shows('what it requires, a line each'),
  obsoletes: shows('what it replaces, a line each'),
} as const satisfies OptionSpecs;
