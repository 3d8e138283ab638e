import oldExceptions from 'spdx-exceptions/deprecated.json' with { type: 'json' };
import exceptions from 'spdx-exceptions/index.json' with { type: 'json' };
import oldIds from 'spdx-license-ids/deprecated.json' with { type: 'json' };
import ids from 'spdx-license-ids/index.json' with { type: 'json' };
import { nearest } from './words.js';

/** Those that SPDX has added since the last release of spdx-exceptions. */
const NEW_EXCEPTIONS = [
  'Asterisk-linking-protocols-exception',
  'CGAL-linking-exception',
  'Digia-Qt-LGPL-exception-1.1',
  'erlang-otp-linking-exception',
  'GPL-3.0-389-ds-base-exception',
  'harbour-exception',
  'Independent-modules-exception',
  'mxml-exception',
  'PCRE2-exception',
  'polyparse-exception',
  'romic-exception',
  'RRDtool-FLOSS-exception-2.0',
];

const DEEPEST_NESTING = 200;

/** SPDX compares names without regard to case. */
function spelling(word: string, names: readonly string[]): string | undefined {
  return names.find((name) => name.toLowerCase() === word.toLowerCase());
}

/** `references` holds the project's own names so far: the first spelling of each is the one that counts. */
function licenseId(word: string, references: string[]): string | undefined {
  if (/^LicenseRef-[a-z0-9.-]+$/i.test(word)) references.push(word.replace(/^\w+/, 'LicenseRef'));
  if (/^LicenseRef-/i.test(word)) return spelling(word, references);
  const id = spelling(word.replace(/\+$/, ''), [...ids, ...oldIds]);
  return id && word.endsWith('+') ? `${id}+` : id;
}

/** An SPDX expression as PEP 639 has it, as in `MIT OR Apache-2.0`. Undefined if the text is not one. */
export function canonicalLicense(text: string): string | undefined {
  const words = text.match(/[()]|[^\s()]+/g) ?? [];
  const references: string[] = [];
  const spelled = words.map((word, index) => {
    if (/^([()]|and|or|with)$/i.test(word)) return word.toUpperCase();
    return /^with$/i.test(words[index - 1] ?? '')
      ? spelling(word, [...exceptions, ...oldExceptions, ...NEW_EXCEPTIONS])
      : licenseId(word, references);
  });
  if (spelled.includes(undefined)) return undefined;
  // With x for a name, w for WITH and j for AND or OR, a valid expression folds into one term, t.
  const letters: Record<string, string> = { '(': '(', ')': ')', AND: 'j', OR: 'j', WITH: 'w' };
  let shape = spelled
    .map((word = '') => letters[word] ?? 'x')
    .join('')
    .replace(/x(wx)?/g, 't');
  for (let depth = 0; depth < DEEPEST_NESTING; depth++) shape = shape.replace(/\(t(jt)*\)/g, 't');
  return /^t(jt)*$/.test(shape) ? spelled.join(' ').replace(/(?<=\() | (?=\))/g, '') : undefined;
}

/** Beyond PEP 639, SPDX lets a name point into another document. */
export function isSpdxExpression(text: string): boolean {
  return canonicalLicense(text.replace(/\bDocumentRef-[\w.-]+:(?=LicenseRef-)/g, '')) !== undefined;
}

export function spdxHint(text: string): string {
  const guess = nearest(text.replace(/\b(the|licen[cs]e|version)\b|[\s,]/gi, ''), ids);
  return `Use names from spdx.org/licenses, as in '${guess}' or 'MIT OR Apache-2.0'.`;
}
