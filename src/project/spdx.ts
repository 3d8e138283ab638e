import parse from 'spdx-expression-parse';
import ids from 'spdx-license-ids/index.json' with { type: 'json' };
import { nearest } from './words.js';

/** SPDX compares names without regard to case. */
export function isSpdxExpression(text: string): boolean {
  const spell = (word: string): string => ids.find((id) => id.toLowerCase() === word.toLowerCase()) ?? word;
  try {
    parse(text.replace(/[\w.-]+/g, spell));
    return true;
  } catch {
    return false;
  }
}

export function spdxHint(text: string): string {
  const guess = nearest(text.replace(/\b(the|licen[cs]e|version)\b|[\s,]/gi, ''), ids);
  return `Use names from spdx.org/licenses, as in '${guess}' or 'MIT OR Apache-2.0'.`;
}
