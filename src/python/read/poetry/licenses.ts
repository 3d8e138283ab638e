import { canonicalLicense } from '../../../project/spdx.js';
import { Unsupported } from '../unsupported.js';

const APPROVED = 'License :: OSI Approved';
const OTHER = 'License :: Other/Proprietary License';

const gnu = (family: string, name: string, major: number, isShort = false): [string, string[]][] => {
  const id = `${family}-${major}.0`;
  const title = `${APPROVED} :: GNU ${name} Public License v${major}`;
  return [
    [isShort ? title : `${title} (${family}v${major})`, [id, `${id}-only`]],
    [`${title} or later (${family}v${major}+)`, [`${id}-or-later`, ...(isShort ? [] : [`${id}+`])]],
  ];
};

/** The SPDX names in common use, by the classifier that poetry-core adds for them. */
const CLASSIFIERS: [classifier: string, ids: string[]][] = [
  [`${APPROVED} :: MIT License`, ['MIT']],
  [`${APPROVED} :: Apache Software License`, ['Apache-2.0', 'Apache-1.1']],
  [`${APPROVED} :: BSD License`, ['BSD-2-Clause', 'BSD-3-Clause']],
  [`${APPROVED} :: Artistic License`, ['Artistic-2.0']],
  [`${APPROVED} :: Boost Software License 1.0 (BSL-1.0)`, ['BSL-1.0']],
  [`${APPROVED} :: Eclipse Public License 1.0 (EPL-1.0)`, ['EPL-1.0']],
  [`${APPROVED} :: European Union Public Licence 1.2 (EUPL 1.2)`, ['EUPL-1.2']],
  [`${APPROVED} :: Zope Public License`, ['ZPL-2.1']],
  ...gnu('GPL', 'General', 2),
  ...gnu('GPL', 'General', 3),
  ...gnu('LGPL', 'Lesser General', 2),
  ...gnu('LGPL', 'Lesser General', 3),
  ...gnu('AGPL', 'Affero General', 3, true),
  ['License :: CC0 1.0 Universal (CC0 1.0) Public Domain Dedication', ['CC0-1.0']],
  [
    APPROVED,
    ['0BSD', 'ISC', 'MIT-0', 'MPL-2.0', 'Unlicense', 'Zlib', 'PostgreSQL', 'Python-2.0', 'HPND', 'UPL-1.0'],
  ],
  [APPROVED, ['LGPL-2.1', 'LGPL-2.1+', 'LGPL-2.1-only', 'LGPL-2.1-or-later', 'BSD-2-Clause-Patent', 'NCSA']],
  [
    OTHER,
    ['Proprietary', 'PSF-2.0', 'WTFPL', 'BSD-4-Clause', 'BSD-3-Clause-Clear', 'BUSL-1.1', 'Elastic-2.0'],
  ],
  [OTHER, ['CC-BY-4.0', 'CC-BY-SA-4.0', 'CC-BY-NC-4.0', 'CC-BY-NC-SA-4.0', 'SSPL-1.0']],
];

/** poetry-core also knows each licence by its full title. */
const TITLES: Readonly<Record<string, string>> = {
  'mit license': 'MIT',
  'apache license 2.0': 'Apache-2.0',
  'apache license 1.1': 'Apache-1.1',
  'bsd 2-clause "simplified" license': 'BSD-2-Clause',
  'bsd 3-clause "new" or "revised" license': 'BSD-3-Clause',
  'isc license': 'ISC',
  'mozilla public license 2.0': 'MPL-2.0',
  'the unlicense': 'Unlicense',
};

/** The ways in which people name a licence that are neither an SPDX name nor its title. */
const INFORMAL = [
  /^(the )?apache([ -]software)?([ -]licen[sc]e)?,?([ -]?(version |v)?2(\.0)?)?( licen[sc]e)?$/,
  /^(the )?((new|modified|simplified|[23]-clause) )?bsd([ -]?[23]([ -]clause)?)?( licen[sc]e)?$/,
  /^(gnu )?[al]?gpl([ -]?v?[23](\.[01])?(\+| or later)?)?( licen[sc]e)?$/,
  /^gnu (affero |lesser )?general public license( v[23])?( \(\w+\+?\))?$/,
  /^(the mit licen[sc]e( \(mit\))?|mit licence|mpl[ -]?2(\.0)?|public domain)$/,
  /^see licen[sc]e(\.\w+)?$|^licenseref-|all rights reserved|^copyright\b|\n/,
];

/** The License field and the classifier that poetry-core makes of a licence's name or text. */
export function knownLicense(text: string): { license: string; classifier: string } {
  const wanted = text.toLowerCase();
  const name = Object.hasOwn(TITLES, wanted) ? TITLES[wanted]?.toLowerCase() : wanted;
  for (const [classifier, ids] of CLASSIFIERS) {
    const license = ids.find((id) => id.toLowerCase() === name);
    if (license) return { license, classifier };
  }
  // An SPDX name is one word, and no title is one word or a whole expression.
  const isSpdx = canonicalLicense(text) !== undefined;
  const isOwnName = /\s/.test(text) ? isSpdx : !isSpdx;
  if (isOwnName || INFORMAL.some((form) => form.test(wanted))) return { license: text, classifier: OTHER };
  throw new Unsupported(
    `pkgsetup does not know the classifier that poetry-core adds for the licence '${text}'`,
  );
}
