import { getFips } from 'node:crypto';
import { basename } from 'node:path';
import { Content } from '../../files/content.js';
import { askSecret, canAsk } from '../../host/ask-secret.js';
import type { MetadataField } from '../../project/core-metadata.js';
import { fieldValues } from '../../project/metadata-reader.js';
import { type Login, showUrl } from '../upload/address.js';
import { type Answer, Client } from '../upload/client.js';
import { alreadyThere, askForToken, type DestinationRequest } from '../upload/destination.js';
import { digestOf } from '../upload/digest.js';
import { indexSettings, PUBLIC_INDEXES, TOKEN_USER } from './index-settings.js';
import { type FormField, multipartBody } from './multipart.js';
import { hasCiIdentity, mintToken } from './trusted-publishing.js';

const LOGIN_HINT =
  'Give a token in PKGSETUP_TOKEN or TWINE_PASSWORD, or in ~/.pypirc, or set up trusted publishing.';
/** As PyPI, Nexus, Artifactory and GitLab word it. */
const DUPLICATE = /already exist|updating asset|overwrite artifact|already been taken/i;
const PLURALS: Readonly<Record<string, string>> = { classifier: 'classifiers', project_url: 'project_urls' };
/** The fields of the request itself, which no file's metadata may stand in for. */
const RESERVED = /^(content|filetype|pyversion|protocol_version|gpg_signature|.*_digest|.*\W.*)$/s;

export interface Metadata {
  fields: readonly MetadataField[];
  body: string;
}

export interface IndexFile {
  path: string;
  filetype: 'sdist' | 'bdist_wheel' | 'bdist_egg';
  pyversion: string;
  metadata: Metadata;
  /** The path of its detached signature. */
  signature?: string;
}

function metadataForm({ fields, body }: Metadata): FormField[] {
  const named = fields.map(([name, value]): [string, string] => [
    name.toLowerCase().replaceAll('-', '_'),
    value,
  ]);
  // setuptools wrote License-File before any metadata version had it, and an index refuses that.
  const knowsLicenseFile = (fieldValues(fields, 'Metadata-Version')[0] ?? '') >= '2.4';
  return [
    ...named
      .filter(([name]) => knowsLicenseFile || name !== 'license_file')
      .filter(([name]) => !RESERVED.test(name) && !(body && name === 'description'))
      .map(([name, value]): FormField => [Object.hasOwn(PLURALS, name) ? `${PLURALS[name]}` : name, value]),
    ...(body ? [['description', body] as FormField] : []),
  ];
}

function attachment(path: string): { fileName: string; content: Content } {
  return { fileName: basename(path), content: Content.file(path) };
}

/** An index that speaks PyPI's upload protocol. */
export class PythonIndex {
  private readonly address: URL;
  private readonly client: Client;
  private login?: Login;

  constructor(private readonly request: DestinationRequest) {
    const { url, login, connection } = indexSettings(request);
    this.address = url;
    this.login = login;
    this.client = new Client(request.host, request.report, request, connection);
    this.client.route(url, login !== undefined);
  }

  get url(): string {
    return showUrl(this.address);
  }

  /** Gets what the settings lack from the CI job or the terminal. A private index may need no login at all. */
  async logIn(): Promise<void> {
    const { host, trustedPublishing } = this.request;
    if (this.login?.password) return;
    const username = this.login?.username ?? TOKEN_USER;
    const isPublic = Object.values(PUBLIC_INDEXES).some((url) => new URL(url).host === this.address.host);
    let password: string | undefined;
    if (username === TOKEN_USER && trustedPublishing && hasCiIdentity(host)) {
      password = await mintToken(host, this.client, this.address);
    } else if (isPublic) password = await askForToken(host, this.url, LOGIN_HINT);
    else if (this.login && canAsk(host.env))
      password = await host.perform([], () =>
        host.once(`password of ${username} for ${this.url}`, () => askSecret(`Password for ${this.url}`)),
      );
    if (password) this.login = { username: isPublic ? TOKEN_USER : username, password };
  }

  async upload({ path, filetype, pyversion, metadata, signature }: IndexFile): Promise<void> {
    const file = attachment(path);
    const form: FormField[] = [
      ...metadataForm(metadata),
      ['filetype', filetype],
      ['pyversion', pyversion],
      ['sha256_digest', digestOf(file.content, 'sha256', 'hex')],
    ];
    // Older indexes know only this digest.
    if (!getFips()) form.push(['md5_digest', digestOf(file.content, 'md5', 'hex')]);
    if (signature) form.push(['gpg_signature', attachment(signature)]);
    const answer = await this.post(file.fileName, 'file_upload', [...form, ['content', file]]);
    if (answer.ok) return;
    const refusal = this.client.refusal(file.fileName, this.address, answer, this.adviceOn(answer));
    const isDuplicate =
      answer.status === 409 ||
      ([400, 403].includes(answer.status) && DUPLICATE.test(answer.statusText + answer.text));
    throw isDuplicate ? alreadyThere(refusal, answer.retried) : refusal;
  }

  async register(metadata: Metadata): Promise<void> {
    const answer = await this.post('the metadata', 'submit', metadataForm(metadata));
    if (answer.ok) return;
    const gone =
      "This index no longer takes registrations: the first upload creates the project. Run 'pkgsetup sdist bdist_wheel upload'.";
    throw this.client.refusal(
      'the metadata',
      this.address,
      answer,
      answer.status === 410 ? gone : this.adviceOn(answer),
    );
  }

  private post(label: string, action: string, form: readonly FormField[]): Promise<Answer> {
    return this.client.send(label, {
      method: 'POST',
      url: this.address,
      headers: this.login ? { authorization: this.client.secrets.basic(this.login) } : {},
      body: multipartBody([[':action', action], ['protocol_version', '1'], ...form]),
    });
  }

  private adviceOn({ status }: Answer): string | undefined {
    if (status === 410) return `That URL is out of use. PyPI's is ${PUBLIC_INDEXES.pypi}`;
    if (status !== 401 && status !== 403) return undefined;
    return this.login?.password
      ? 'Check that the token or password is for this index, and may upload this project; the name may belong to someone else.'
      : `No credentials were sent. ${LOGIN_HINT}`;
  }
}
