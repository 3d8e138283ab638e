import { canonicalName } from '../../python/metadata/names.js';

/** What follows `python3-` where Debian names a package after its module, not its distribution. */
const DEBIAN_NAMES = new Map(
  Object.entries({
    attrs: 'attr',
    beautifulsoup4: 'bs4',
    'argon2-cffi': 'argon2',
    gitpython: 'git',
    'markdown-it-py': 'markdown-it',
    mysqlclient: 'mysqldb',
    'opencv-python': 'opencv',
    'opencv-python-headless': 'opencv',
    pillow: 'pil',
    'psycopg2-binary': 'psycopg2',
    pycairo: 'cairo',
    pycryptodomex: 'pycryptodome',
    pygithub: 'github',
    pygobject: 'gi',
    pyjwt: 'jwt',
    pynacl: 'nacl',
    pyopenssl: 'openssl',
    pyserial: 'serial',
    pysocks: 'socks',
    pytz: 'tz',
    pyusb: 'usb',
    pyxdg: 'xdg',
    pyyaml: 'yaml',
    pyzmq: 'zmq',
    'kafka-python': 'kafka',
    'ruamel-yaml': 'ruamel.yaml',
    'scikit-image': 'skimage',
    'scikit-learn': 'sklearn',
    'websocket-client': 'websocket',
    'zope-interface': 'zope.interface',
  }),
);
/** Without its epoch, an upper bound would shut out every version of these packages. */
const DEBIAN_EPOCHS = new Map(
  Object.entries({ 'python3-django': 3, 'python3-magic': 2, 'python3-numpy': 1 }),
);
export function debianName(distribution: string): string {
  const name = canonicalName(distribution);
  return `python3-${DEBIAN_NAMES.get(name) ?? name.replace(/^python3?-/, '')}`;
}

export function debianEpoch(name: string): number | undefined {
  return DEBIAN_EPOCHS.get(name);
}
