import { type ClientRequest, request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { Readable } from 'node:stream';
import { checkServerIdentity } from 'node:tls';

const LONGEST_ANSWER = 1 << 20;
const PIECE_SIZE = 1 << 16;
const ANNOUNCED_SIZE = 1 << 20;
const ANNOUNCEMENT_WAIT_MS = 1000;

/** Can be read again for a retry, and is never in memory whole. */
export interface Body {
  type: string;
  size: number;
  chunks(): Iterable<Buffer>;
}

export interface Connection {
  proxy?: { url: URL; authorization?: string };
  /** PEM texts. */
  tls: { ca?: string[]; cert?: string; key?: string };
  /** How long nothing may move. */
  timeoutMs: number;
}

export interface HttpRequest {
  method: 'GET' | 'POST' | 'PUT';
  url: URL;
  headers: Readonly<Record<string, string>>;
  body?: Body;
  onProgress?(sent: number, total: number): void;
}

export interface HttpResponse {
  status: number;
  statusText: string;
  headers: IncomingHttpHeaders;
  text: string;
}

async function open(
  { method, url }: HttpRequest,
  { proxy, tls }: Connection,
  signal: AbortSignal,
): Promise<ClientRequest> {
  const direct = (to: URL, more: RequestOptions = {}): ClientRequest =>
    (to.protocol === 'https:' ? httpsRequest : httpRequest)(to, {
      method,
      signal,
      agent: false,
      ...tls,
      ...more,
    });
  if (!proxy) return direct(url);
  const headers = proxy.authorization ? { 'proxy-authorization': proxy.authorization } : {};
  // http-proxy-agent would print the whole request, credentials too, under DEBUG=*.
  if (url.protocol === 'http:')
    return direct(proxy.url, { path: url.href, headers: { ...headers, host: url.host } });
  const { HttpsProxyAgent } = await import('https-proxy-agent');
  return direct(url, {
    agent: new HttpsProxyAgent(proxy.url, { headers, ca: tls.ca, signal }),
    // In a tunnel to an IP address, the agent would hold the certificate against 'localhost'.
    checkServerIdentity: (_, certificate) =>
      checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ''), certificate),
  });
}

/** Asks before sending a body, and says whether to send it. As in curl, a second of silence is a yes. */
function announce(outgoing: ClientRequest): Promise<boolean> {
  outgoing.setHeader('expect', '100-continue').flushHeaders();
  return new Promise((resolve) => {
    setTimeout(resolve, ANNOUNCEMENT_WAIT_MS, true).unref();
    outgoing.on('continue', () => resolve(true)).on('response', () => resolve(false));
  });
}

async function exchange(
  request: HttpRequest,
  connection: Connection,
  announces: boolean,
): Promise<HttpResponse> {
  const { body, headers, onProgress } = request;
  const closer = new AbortController();
  const outgoing = await open(request, connection, closer.signal);
  let timer: NodeJS.Timeout | undefined;
  function* pieces({ size, chunks }: Body): Generator<Buffer> {
    let sent = 0;
    for (const chunk of chunks()) {
      for (let at = 0; at < chunk.length && !closer.signal.aborted; at += PIECE_SIZE) {
        timer?.refresh();
        onProgress?.(sent + at, size);
        yield chunk.subarray(at, at + PIECE_SIZE);
      }
      sent += chunk.length;
    }
  }
  try {
    return await new Promise<HttpResponse>((resolve, reject) => {
      const silence = `no answer for ${connection.timeoutMs / 1000} s`;
      timer = setTimeout(
        () => reject(Object.assign(new Error(silence), { code: 'ETIMEDOUT' })),
        connection.timeoutMs,
      );
      outgoing.on('error', reject).on('response', (incoming) => {
        const chunks: Buffer[] = [];
        let size = 0;
        const finish = (): void =>
          resolve({
            status: incoming.statusCode ?? 0,
            statusText: incoming.statusMessage ?? '',
            headers: incoming.headers,
            text: Buffer.concat(chunks).toString(),
          });
        // The status is the verdict, even if the server hangs up while we still send.
        outgoing.off('error', reject).on('error', finish);
        incoming.on('end', finish).on('error', finish);
        incoming.on('data', (chunk: Buffer) => {
          chunks.push(chunk);
          size += chunk.length;
          if (size > LONGEST_ANSWER) finish();
          else timer?.refresh();
        });
      });
      const described = body && { 'content-type': body.type, 'content-length': String(body.size) };
      for (const [name, value] of Object.entries({ ...headers, ...described }))
        outgoing.setHeader(name, value);
      if (!body) outgoing.end();
      else {
        const turn = announces ? announce(outgoing) : Promise.resolve(true);
        turn.then(
          (isWanted) =>
            isWanted && Readable.from(pieces(body), { objectMode: false }).on('error', reject).pipe(outgoing),
          reject,
        );
      }
    });
  } finally {
    clearTimeout(timer);
    closer.abort();
    if (body) onProgress?.(body.size, body.size);
  }
}

/** One request and its answer; a redirect is only an answer. Call it inside `host.perform`. */
export async function sendRequest(request: HttpRequest, connection: Connection): Promise<HttpResponse> {
  // A server that refuses a large body at once breaks the connection, and its reason would be lost.
  const announces = (request.body?.size ?? 0) > ANNOUNCED_SIZE;
  const response = await exchange(request, connection, announces);
  return announces && response.status === 417 ? exchange(request, connection, false) : response;
}
