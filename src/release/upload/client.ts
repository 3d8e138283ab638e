import { setTimeout as sleep } from 'node:timers/promises';
import type { Host } from '../../host/host.js';
import type { Body, Connection, HttpRequest, HttpResponse } from '../../host/network.js';
import { messageOf, PkgsetupError } from '../../project/errors.js';
import { isRecord } from '../../project/project.js';
import type { Reporter } from '../../project/reporter.js';
import { isLoopback, showUrl } from './address.js';
import { type ConnectionSettings, proxyFor, tlsFiles } from './connection.js';
import { Secrets } from './credentials.js';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 30_000;
const LONGEST_REASON = 500;
const BROKEN_CONNECTION = /^(ECONN(RESET|REFUSED|ABORTED)|EPIPE|ETIMEDOUT|EAI_AGAIN|E(HOST|NET)UNREACH)$/;

export interface RetryPolicy {
  retries: number;
  /** In seconds. */
  timeout: number;
}

export interface Answer extends HttpResponse {
  ok: boolean;
  /** The server's own words, safe to show. */
  reason: string;
  /** An earlier attempt may have arrived although its answer did not. */
  retried: boolean;
}

export function jsonBody(value: unknown): Body {
  const bytes = Buffer.from(JSON.stringify(value));
  return { type: 'application/json', size: bytes.length, chunks: () => [bytes] };
}

export function jsonOf({ text }: HttpResponse): Record<string, unknown> {
  try {
    const json: unknown = JSON.parse(text);
    return isRecord(json) ? json : {};
  } catch {
    return {};
  }
}

function wordsOf(response: HttpResponse): string {
  const { error, message, reason, detail, errors } = jsonOf(response);
  const listed = Array.isArray(errors)
    ? errors.map((item) => item?.description ?? item?.message ?? item)
    : [];
  const said = [error, message, reason, detail, ...listed].filter((part) => typeof part === 'string');
  return said.length > 0 ? said.join(': ') : response.text;
}

/** Talks to one registry: it picks the route, retries, and keeps credentials out of all that it reports. */
export class Client {
  readonly secrets = new Secrets();

  constructor(
    private readonly host: Host,
    private readonly report: Reporter,
    private readonly retryPolicy: RetryPolicy,
    private readonly settings: ConnectionSettings,
  ) {}

  /** Opens nothing, so it can fail early, and in a dry run. */
  route(url: URL, withCredentials: boolean): Connection {
    const isExposed = withCredentials && url.protocol === 'http:';
    if (isExposed && !isLoopback(url)) {
      throw new PkgsetupError('insecure', `credentials would go to ${showUrl(url)} unencrypted`, {
        hint: 'Use its https URL. Plain HTTP is only for a server on this machine.',
      });
    }
    const named = proxyFor(url, this.host.env, this.settings);
    const proxy = named && isExposed && !isLoopback(named.url) ? undefined : named;
    const usesTls = [url, proxy?.url].some((each) => each?.protocol === 'https:');
    return {
      proxy: proxy && { url: proxy.url, authorization: proxy.login && this.secrets.basic(proxy.login) },
      tls: usesTls ? tlsFiles(this.host, this.settings) : {},
      timeoutMs: this.retryPolicy.timeout * 1000,
    };
  }

  /** `label` names what is sent, in progress and messages. Call it inside `host.perform`. */
  async send(
    label: string,
    request: Omit<HttpRequest, 'onProgress'>,
    isSecret = 'authorization' in request.headers,
  ): Promise<Answer> {
    const { sendRequest } = await import('../../host/network.js');
    const connection = this.route(request.url, isSecret);
    const full: HttpRequest = {
      ...request,
      headers: { 'user-agent': `pkgsetup/${PKGSETUP_VERSION}`, ...request.headers },
      onProgress: (sent, total) => this.report.progress(label, sent, total),
    };
    const { retries } = this.retryPolicy;
    for (let attempt = 0; ; attempt++) {
      let pause = FIRST_PAUSE_MS * 2 ** attempt;
      let trouble: string;
      try {
        const response = await sendRequest(full, connection);
        const { status } = response;
        const reason = this.reasonOf(response);
        if ((status < 500 && status !== 429) || attempt >= retries) {
          return { ...response, ok: status >= 200 && status < 300, reason, retried: attempt > 0 };
        }
        trouble = `${status} ${reason}`;
        pause = Number(response.headers['retry-after']) * 1000 || pause;
      } catch (error) {
        if (error instanceof PkgsetupError) throw error;
        const code = String((error as { code?: unknown }).code);
        trouble = this.plain(messageOf(error)) || code;
        if (!BROKEN_CONNECTION.test(code) || attempt >= retries)
          throw unreachable(request.url, connection, code, trouble);
      }
      this.report.warn(`${label}: ${trouble}; trying again (${attempt + 1} of ${retries})`);
      await sleep(Math.min(pause, LONGEST_PAUSE_MS));
    }
  }

  /** The error for an answer that is not a success. `hint` is the registry's own advice, if it has any. */
  refusal(label: string, url: URL, answer: Answer, hint?: string): PkgsetupError {
    return new PkgsetupError(
      'refused',
      `${showUrl(url)} refused ${label}: ${answer.status} ${answer.reason}`,
      {
        hint: hint ?? this.adviceOn(url, answer),
      },
    );
  }

  private adviceOn(url: URL, { status, headers: { location } }: Answer): string {
    if (status < 400 && location && URL.canParse(location, url.href)) {
      const target = this.plain(showUrl(new URL(location, url)));
      return `It redirects to ${target}, and credentials never follow a redirect. If that is the right place, name it.`;
    }
    if (status === 404 || status === 405) return 'Check the URL: it must be the one for uploads.';
    if (status === 407) return 'The proxy wants a login: write it into the proxy URL, as user:password@host.';
    if (status === 413) return 'The file is too large: leave something out, or ask for a higher limit.';
    if (status === 429 || status >= 500) return 'The server is in trouble or busy. Try again later.';
    return 'Put right what the server names, and try again.';
  }

  private reasonOf(response: HttpResponse): string {
    const status = this.plain(response.statusText);
    const words = this.plain(
      this.secrets
        .hide(wordsOf(response))
        .replace(/<(head|script|style)\b.*?<\/\1>|<\/?[a-z!][^<>]*>/gis, ' '),
    );
    const reason = [words.includes(status) ? '' : status, words.replace(`${response.status} `, '')]
      .filter(Boolean)
      .join(': ');
    return reason.length > LONGEST_REASON ? `${reason.slice(0, LONGEST_REASON)}...` : reason;
  }

  /** One line, with nothing that a terminal would obey. */
  private plain(text: string): string {
    return this.secrets
      .hide(text)
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim();
  }
}

/** Has no `cause`: a debug trace would print it, and it may hold the request. */
function unreachable(url: URL, { proxy }: Connection, code: string, trouble: string): PkgsetupError {
  const through = proxy ? ` through the proxy ${proxy.url.host}` : '';
  const hint = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code)
    ? 'If the server has an authority of its own, name its PEM file with --cert or SSL_CERT_FILE.'
    : code === 'ETIMEDOUT'
      ? 'Check the network, or wait longer with --timeout.'
      : 'Check the URL and the network; HTTPS_PROXY and NO_PROXY choose a proxy.';
  return new PkgsetupError('network', `cannot reach ${showUrl(url)}${through}: ${trouble}`, { hint });
}
