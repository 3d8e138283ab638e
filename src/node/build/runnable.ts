import type { FileEntry } from '../../files/file-set.js';

function firstLine({ content }: FileEntry): string {
  const [head] = content.chunks();
  return head?.toString('utf8', 0, 512).split('\n')[0] ?? '';
}

export function runsOnNode(script: FileEntry): boolean {
  return /\.[cm]?js$/.test(script.path) || /^\ufeff?#!.*\bnode(js)?\b/.test(firstLine(script));
}

/** What the `#!` line passes to Node. */
export function shebangFlags(script: FileEntry): string | undefined {
  return /^\ufeff?#!.*\bnode(?:js)?[ \t]+(-.*\S)/.exec(firstLine(script))?.[1];
}
