import type { MetadataField } from '../../project/core-metadata.js';
import { messageOf, type Place } from '../../project/errors.js';
import { fieldValues } from '../../project/metadata-reader.js';
import type { Problems } from '../../project/problems.js';
import { canonicalLicense, isSpdxExpression, spdxHint } from '../../project/spdx.js';
import { isValidName, normalVersion } from '../../python/metadata/names.js';
import { parseClauses, parseStrictRequirement } from '../../python/metadata/requirements.js';

const LONGEST_SUMMARY = 512;
const LONGEST_URL_LABEL = 32;
const METADATA_VERSIONS = ['1.0', '1.1', '1.2', '2.1', '2.2', '2.3', '2.4', '2.5', '2.6'];
/** License-File is not here: setuptools wrote it for years before 2.4, and twine passes over that. */
const INTRODUCED = {
  '1.1': ['Classifier', 'Download-URL', 'Supported-Platform', 'Requires', 'Provides', 'Obsoletes'],
  '1.2': [
    'Maintainer',
    'Maintainer-email',
    'Project-URL',
    'Requires-Python',
    'Requires-Dist',
    'Requires-External',
    'Provides-Dist',
    'Obsoletes-Dist',
  ],
  '2.1': ['Description-Content-Type', 'Provides-Extra'],
  '2.2': ['Dynamic'],
  '2.4': ['License-Expression'],
  '2.5': ['Import-Name', 'Import-Namespace'],
};
const CONTENT_TYPE =
  /^text\/(plain|x-rst|markdown)(\s*;\s*(charset="?utf-8"?|variant=(GFM|CommonMark)))*\s*$/i;

export interface MetadataScope {
  problems: Problems;
  fields: readonly MetadataField[];
  /** Where the user can change a field. */
  placeOf(field: string): Place;
}

function each(
  { fields, placeOf }: MetadataScope,
  names: string[],
  check: (value: string, place: Place, name: string) => void,
): void {
  for (const name of names)
    for (const value of fieldValues(fields, name))
      if (value && value !== 'UNKNOWN') check(value, placeOf(name), name);
}

/** What loading a project checks, for metadata that comes from a file. */
export function checkMetadataSyntax(scope: MetadataScope): void {
  const { problems, fields, placeOf } = scope;
  const rebuild = 'Correct the project, and build the file again.';
  const rules: Record<string, (text: string) => unknown> = {
    'Metadata-Version': (text) => METADATA_VERSIONS.includes(text),
    Name: isValidName,
    Version: normalVersion,
  };
  for (const [name, isValid] of Object.entries(rules)) {
    const [value] = fieldValues(fields, name);
    if (!value) problems.error('missing-metadata', placeOf(name), `the field ${name} is missing`, rebuild);
    else if (!isValid(value))
      problems.error('invalid', placeOf(name), `'${value}' is not a valid ${name}`, rebuild);
  }
  each(scope, ['Requires-Dist', 'Requires-Python'], (value, place, name) => {
    try {
      (name === 'Requires-Dist' ? parseStrictRequirement : parseClauses)(value);
    } catch (error) {
      problems.error('invalid', place, `'${value}' is not a valid ${name}: ${messageOf(error)}`, rebuild);
    }
  });
  const [version = ''] = fieldValues(fields, 'Metadata-Version');
  if (!METADATA_VERSIONS.includes(version)) return;
  for (const [least, names] of Object.entries(INTRODUCED)) {
    for (const name of names) {
      if (version >= least || fieldValues(fields, name).length === 0) continue;
      problems.error(
        'invalid',
        placeOf(name),
        `${name} needs Metadata-Version ${least}, not ${version}`,
        rebuild,
      );
    }
  }
}

function checkLicense(scope: MetadataScope): void {
  const { problems, fields } = scope;
  each(scope, ['License-Expression'], (value, place) => {
    if (!canonicalLicense(value))
      problems.error('license', place, `'${value}' is not an SPDX licence expression`, spdxHint(value));
    if (fieldValues(fields, 'License').length > 0) {
      problems.error(
        'license',
        place,
        'License and License-Expression exclude each other',
        'Keep the expression.',
      );
    }
    if (fieldValues(fields, 'Classifier').some((classifier) => classifier.startsWith('License ::'))) {
      problems.warning(
        'license',
        place,
        'a licence expression replaces the License classifiers',
        'Remove those classifiers.',
      );
    }
  });
  each(scope, ['License'], (value, place) => {
    // Several lines are the licence's own text.
    if (value.includes('\n') || isSpdxExpression(value)) return;
    problems.warning('license', place, `'${value}' is not an SPDX licence expression`, spdxHint(value));
  });
}

/** What PyPI refuses in metadata that installers take. */
export function checkIndexRules(scope: MetadataScope): void {
  const { problems } = scope;
  each(scope, ['Version'], (value, place) => {
    if (!value.includes('+')) return;
    const hint = "Drop the part from '+' on, or for another index use --ignore=local-version.";
    problems.error('local-version', place, `PyPI refuses the local version '${value}'`, hint);
  });
  each(scope, ['Summary'], (value, place) => {
    const hint = 'Shorten it to one line; the rest belongs in the README.';
    const { length } = [...value];
    if (value.includes('\n')) problems.error('summary', place, 'the summary has several lines', hint);
    if (length > LONGEST_SUMMARY)
      problems.error(
        'summary',
        place,
        `the summary has ${length} characters, and an index takes ${LONGEST_SUMMARY}`,
        hint,
      );
  });
  each(scope, ['Requires-Dist'], (value, place) => {
    if (!/^[^;]*@/.test(value)) return;
    const hint = 'Depend on a released version, or for another index use --ignore=direct-url.';
    problems.error(
      'direct-url',
      place,
      `PyPI refuses the direct URL in '${value.replace(/(?<=:\/\/)[^/\s]+@/, '***@')}'`,
      hint,
    );
  });
  each(scope, ['Home-page', 'Download-URL', 'Project-URL'], (value, place, name) => {
    const [label = '', url = ''] = name === 'Project-URL' ? value.split(/,\s*(.*)/s) : ['', value];
    if (!/^https?:\/\/\S+$/i.test(url) || !URL.canParse(url)) {
      problems.error('url', place, `'${url}' is not a web address`, 'Write it in full, from https:// on.');
    }
    if (label.length > LONGEST_URL_LABEL) {
      problems.error(
        'url',
        place,
        `the label '${label}' is over ${LONGEST_URL_LABEL} characters`,
        'Shorten it.',
      );
    }
  });
  each(scope, ['Author-email', 'Maintainer-email'], (value, place) => {
    if (!/[^\s@<]@[^\s@>]+\.\w/.test(value))
      problems.error(
        'email',
        place,
        `'${value}' is not an e-mail address`,
        'Write it like name@example.org.',
      );
  });
  each(scope, ['Description-Content-Type'], (value, place) => {
    if (CONTENT_TYPE.test(value)) return;
    problems.error(
      'description',
      place,
      `unknown content type '${value}'`,
      'Use text/markdown, text/x-rst or text/plain.',
    );
  });
  checkLicense(scope);
}
