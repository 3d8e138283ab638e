import type { Login } from './address.js';

const SHORT_SECRET = 8;

/** Makes Authorization headers, and remembers what went into them, since a server may echo it. */
export class Secrets {
  private readonly known = new Set<string>();

  add(secret: string): string {
    const html = secret.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    const spellings = [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1), html];
    if (secret) for (const spelling of spellings) this.known.add(spelling);
    return secret;
  }

  basic({ username, password }: Login): string {
    // Some servers take a token as the user name.
    this.add(password || username);
    return `Basic ${this.add(Buffer.from(`${username}:${password}`).toString('base64'))}`;
  }

  bearer(token: string): string {
    return `Bearer ${this.add(token.trim())}`;
  }

  hide(text: string): string {
    return [...this.known]
      .sort((a, b) => b.length - a.length)
      .reduce((rest, secret) => {
        if (secret.length >= SHORT_SECRET) return rest.replaceAll(secret, '***');
        // Inside a longer word, a few letters are chance.
        return rest.replace(new RegExp(`(?<!\\w)${secret.replace(/\W/g, '\\$&')}(?!\\w)`, 'g'), '***');
      }, text);
  }
}
