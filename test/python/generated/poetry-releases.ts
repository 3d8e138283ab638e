import { RELEASES } from '../../../src/python/read/poetry/release.js';
import { olderRelease } from '../../support/judges.js';

const [NEWEST] = RELEASES;

/** Today's poetry-core and the last of its first series. With OLDER_JUDGES, every release that the reader matches. */
export const POETRY_RELEASES = (process.env.OLDER_JUDGES ? RELEASES : [NEWEST, '1.9.1']).map((version) => {
  const pin = `poetry-core==${version}`;
  return version === NEWEST
    ? { version, judges: ['current'], env: {} }
    : { version, judges: ['current', pin], env: { PYTHONPATH: olderRelease(pin) } };
});
