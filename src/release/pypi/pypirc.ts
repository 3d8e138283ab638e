import { join } from 'node:path';
import { parseIni } from '../../config/ini.js';
import { readText } from '../../files/text.js';
import { PkgsetupError } from '../../project/errors.js';
import { badValue, type Sourced } from '../../project/origin.js';
import type { PypircSection } from '../upload/destination.js';

/** Values stand as written: a password may hold `%`, `#` and quotes. */
export function readPypirc(home: string, named: Sourced<string> | undefined): Map<string, PypircSection> {
  const file = named?.value ?? join(home, '.pypirc');
  const text = readText(file);
  if (text === undefined && named)
    throw badValue(named.origin, `the file '${file}' does not exist`, 'Correct the name.');
  const sections = new Map<string, PypircSection>();
  try {
    for (const { name, entries, fault } of parseIni(text ?? '', file)) {
      if (fault) throw fault;
      const section: PypircSection = {};
      for (const { key, value, line } of entries.filter((entry) => entry.value.trim())) {
        section[key.toLowerCase()] = { value: value.trim(), origin: { source: 'personal', file, line } };
      }
      sections.set(name, section);
    }
  } catch (error) {
    if (!(error instanceof PkgsetupError)) throw error;
    // The reader's own message quotes the line, which here may be a password.
    throw new PkgsetupError('config', 'this line is not a new entry of a section', {
      file,
      line: error.line,
      hint: "Write each 'key = value' once, under a header such as [pypi].",
    });
  }
  return sections;
}
