import { expect } from 'vitest';
import { parseMetadata } from '../../src/project/metadata-reader.js';
import { Problems } from '../../src/project/problems.js';
import { checkMetadataSyntax } from '../../src/release/pypi/index-rules.js';
import { current, testWith } from '../support/judges.js';
import { sandbox } from '../support/sandbox.js';

const JUDGE = `import json, sys
from packaging.metadata import Metadata
def is_valid(text):
    try:
        return bool(Metadata.from_email(text))
    except Exception:
        return False
print(json.dumps([is_valid(text) for text in json.loads(sys.argv[1])]))`;

const FIELDS = [
  'Summary: a',
  'Classifier: Topic :: Utilities',
  'Download-URL: https://example.org',
  'Provides: a',
  'Maintainer: a',
  'Project-URL: Home, https://example.org',
  'Requires-Python: >=3',
  'Requires-Dist: a',
  'Description-Content-Type: text/plain',
  'Provides-Extra: a',
  'Dynamic: summary',
  'License-Expression: MIT',
  'Import-Name: a',
  'Import-Namespace: a',
];

function isValid(text) {
  const problems = new Problems();
  checkMetadataSyntax({ problems, fields: parseMetadata(text).fields, placeOf: () => ({}) });
  return problems.found.length === 0;
}

testWith('current', 'each metadata version has the fields that packaging gives it', () => {
  const texts = ['1.0', '1.1', '1.2', '2.0', '2.1', '2.2', '2.3', '2.4', '2.5', '2.6'].flatMap((version) =>
    FIELDS.map((field) => `Metadata-Version: ${version}\nName: a\nVersion: 1\n${field}\n`),
  );
  const valid = JSON.parse(sandbox().tool([current('python'), '-IBc', JUDGE, JSON.stringify(texts)]));
  expect(texts.filter(isValid)).toEqual(texts.filter((_, index) => valid[index]));
});
