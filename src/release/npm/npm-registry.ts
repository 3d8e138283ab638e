import { basename } from 'node:path';
import { Content } from '../../files/content.js';
import { askSecret, canAsk } from '../../host/ask-secret.js';
import type { Body } from '../../host/network.js';
import type { NpmConfig } from '../../node/read/npmrc.js';
import { badValue, DEFAULT_ORIGIN, type Sourced } from '../../project/origin.js';
import { isRecord, type JsonObject } from '../../project/project.js';
import { type Login, looksLikeUrl, parseAddress, showUrl } from '../upload/address.js';
import { type Answer, Client } from '../upload/client.js';
import { variable } from '../upload/connection.js';
import { alreadyThere, askForToken, type DestinationRequest, strongest } from '../upload/destination.js';
import { digestOf } from '../upload/digest.js';
import { managerRegistry } from './manager-registry.js';

const PUBLIC_REGISTRY = 'https://registry.npmjs.org/';
const DUPLICATE = /publish over|previously published|already (present|exist)|pre-existing|EPUBLISHCONFLICT/i;

export interface NpmRelease {
  path: string;
  manifest: JsonObject & { name: string; version: string };
  tag: string;
  access?: string;
}

/** A setting of the package's `publishConfig`, or else of npm's configuration. */
export function npmSetting(
  key: string,
  manifest: JsonObject,
  config: NpmConfig,
): Sourced<string> | undefined {
  const value = isRecord(manifest.publishConfig) ? manifest.publishConfig[key] : undefined;
  const origin = { source: 'manifest', file: 'package.json', key: `publishConfig.${key}` } as const;
  return value ? { value: String(value), origin } : config.get(key);
}

/** The JSON document, with the tarball encoded into its last string as it is sent. */
function publishBody(document: JsonObject, name: string, tarball: Content): Body {
  const _attachments = {
    [name]: { content_type: 'application/octet-stream', length: tarball.size, data: '' },
  };
  const text = Buffer.from(JSON.stringify({ ...document, _attachments }));
  const cut = text.lastIndexOf('"');
  return {
    type: 'application/json',
    size: text.length + 4 * Math.ceil(tarball.size / 3),
    *chunks() {
      yield text.subarray(0, cut);
      let rest = Buffer.alloc(0);
      for (const chunk of tarball.chunks()) {
        const bytes = Buffer.concat([rest, chunk]);
        const whole = bytes.length - (bytes.length % 3);
        yield Buffer.from(bytes.toString('base64', 0, whole));
        rest = bytes.subarray(whole);
      }
      yield Buffer.concat([Buffer.from(rest.toString('base64')), text.subarray(cut)]);
    },
  };
}

/** The address of the registry that a package goes to. */
export async function registryFor(
  { given, host }: DestinationRequest,
  config: NpmConfig,
  manifest: JsonObject,
): Promise<Sourced<string>> {
  const name = String(manifest.name);
  const scope = /^@[^/]+/.exec(name)?.[0];
  // A personal file may name a section of .pypirc for the user's Python projects.
  const isForPython = given.repository?.origin.source === 'personal' && !looksLikeUrl(given.repository.value);
  return (
    given.repositoryUrl ??
    (isForPython ? undefined : given.repository) ??
    (scope ? npmSetting(`${scope}:registry`, manifest, config) : undefined) ??
    npmSetting('registry', manifest, config) ??
    (await managerRegistry(host.cwd, name)) ?? { value: PUBLIC_REGISTRY, origin: DEFAULT_ORIGIN }
  );
}

/** The registry that one package goes to. */
export class NpmRegistry {
  private readonly base: URL;
  private readonly address: URL;
  private readonly client: Client;
  private authorization?: string;
  private otp?: string;

  constructor(
    private readonly request: DestinationRequest,
    private readonly config: NpmConfig,
    manifest: JsonObject,
    destination: Sourced<string>,
  ) {
    const { given } = request;
    const name = String(manifest.name);
    const { url, login } = parseAddress(destination);
    this.base = new URL(url.pathname.replace(/\/*$/, '/').replace(/^\/+/, '/'), url);
    this.address = new URL(
      `./${encodeURIComponent(name).replace('%40', '@').replace('%2F', '%2f')}`,
      this.base,
    );
    const ca = config.get('ca')?.value.replaceAll('\\n', '\n').split(',');
    this.client = new Client(request.host, request.report, request, {
      proxy: config.get('https-proxy') ?? config.get('proxy'),
      noProxy: config.get('noproxy')?.value,
      caFile: given.cert ?? config.get('cafile'),
      ca,
      certFile: given.clientCert ?? this.ownSetting('certfile'),
      keyFile: given.clientCert ?? this.ownSetting('keyfile'),
    });
    this.authorization = this.findAuthorization(login);
    this.otp = (given.otp ?? config.get('otp'))?.value;
    this.client.route(this.address, Boolean(this.authorization ?? this.otp));
  }

  get url(): string {
    return showUrl(this.address);
  }

  private get loginHint(): string {
    return `Run 'npm login --registry ${this.base}', or give a token in PKGSETUP_TOKEN.`;
  }

  /** A private registry may need no login at all. */
  async logIn(): Promise<void> {
    if (this.authorization || this.base.href !== PUBLIC_REGISTRY) return;
    const token = await askForToken(this.request.host, this.base.href, this.loginHint);
    if (token) this.authorization = this.client.secrets.bearer(token);
  }

  async publish({ path, manifest, tag, access }: NpmRelease): Promise<void> {
    const { name, version, description, readme } = manifest;
    const tarball = Content.file(path);
    const fileName = `${name}-${version}.tgz`;
    const dist = {
      integrity: `sha512-${digestOf(tarball, 'sha512', 'base64')}`,
      shasum: digestOf(tarball, 'sha1', 'hex'),
      tarball: new URL(`${name}/-/${fileName}`, this.base).href,
    };
    const document = {
      _id: name,
      name,
      ...(description && { description }),
      ...(readme && { readme }),
      'dist-tags': { [tag]: version },
      versions: {
        [version]: { ...manifest, _id: `${name}@${version}`, _nodeVersion: process.versions.node, dist },
      },
      access: access ?? null,
    };
    const body = publishBody(document, fileName, tarball);
    const put = (): Promise<Answer> => {
      const headers = {
        accept: 'application/json',
        ...(this.authorization && { authorization: this.authorization }),
        ...(this.otp && { 'npm-otp': this.client.secrets.add(this.otp) }),
      };
      return this.client.send(
        basename(path),
        { method: 'PUT', url: this.address, headers, body },
        Boolean(this.authorization ?? this.otp),
      );
    };
    let answer = await put();
    if (wantsOtp(answer) && canAsk(this.request.host.env)) {
      this.otp = await askSecret('One-time password');
      answer = await put();
    }
    if (answer.ok) return;
    const refusal = this.client.refusal(basename(path), this.address, answer, this.adviceOn(answer));
    const isDuplicate =
      answer.status === 409 || ([400, 403].includes(answer.status) && DUPLICATE.test(answer.text));
    throw isDuplicate ? alreadyThere(refusal, answer.retried) : refusal;
  }

  /** `//host/path/:` and `//host/path:`, from the registry's whole path down to its host. */
  private keyPrefixes(): string[] {
    const parts = `${this.base.host}${this.base.pathname}`.split('/').filter(Boolean);
    return parts.flatMap((_, index) => {
      const place = parts.slice(0, parts.length - index).join('/');
      return [`//${place}/:`, `//${place}:`];
    });
  }

  private ownSetting(key: string): Sourced<string> | undefined {
    const prefix = this.keyPrefixes().find((each) => this.config.get(each + key));
    return prefix ? this.config.get(prefix + key) : undefined;
  }

  private findAuthorization(inUrl: Login | undefined): string | undefined {
    const { given, host } = this.request;
    const { secrets } = this.client;
    const decode = (text: string): string => Buffer.from(secrets.add(text), 'base64').toString();
    if (!given.username !== !given.password) {
      const origin = (given.username ?? given.password)?.origin;
      throw badValue(
        origin,
        'an npm registry takes --username and --password only together',
        'Give both, or use --token.',
      );
    }
    const token = strongest(given.token, given.password ? undefined : variable(host.env, 'PKGSETUP_TOKEN'));
    if (token) return secrets.bearer(token.value);
    if (given.username && given.password)
      return secrets.basic({ username: given.username.value, password: given.password.value });
    if (inUrl) return secrets.basic(inUrl);
    for (const prefix of this.keyPrefixes()) {
      const get = (key: string): string | undefined => this.config.get(prefix + key)?.value;
      const bearer = get('_authToken');
      if (bearer) return secrets.bearer(bearer);
      const [user = '', ...rest] = decode(get('_auth') ?? '').split(':');
      if (user) return secrets.basic({ username: user, password: rest.join(':') });
      const [username, password] = [get('username'), get('_password')];
      if (username && password) return secrets.basic({ username, password: decode(password) });
    }
    return undefined;
  }

  private adviceOn(answer: Answer): string | undefined {
    if (wantsOtp(answer)) return 'It wants a fresh one-time password: give it with --otp.';
    if (answer.status === 402)
      return 'A scoped package is private by default. Publish it with --access=public.';
    // The public registry hides a lack of permission behind 404.
    if (![401, 403, 404].includes(answer.status)) return undefined;
    return this.authorization
      ? `Check the URL, and that the token is valid and may publish this package; the name may belong to someone else.\n${this.loginHint}`
      : `No credentials were sent. ${this.loginHint}`;
  }
}

function wantsOtp({ status, headers, text }: Answer): boolean {
  return status === 401 && /\botp\b|one-time pass/i.test(`${headers['www-authenticate']} ${text}`);
}
