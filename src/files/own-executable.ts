import type { Content } from './content.js';

/** Every executable holds these words, since its name is as plain as that of a project's own file. */
export const MARK = 'Made by pkgsetup bdist_exe';

export function isOwnExecutable(content: Content): boolean {
  const [head] = content.chunks();
  const start = head?.toString('latin1', 0, 64) ?? '';
  return start.includes('\0') ? content.bytes().includes(MARK) : start.startsWith(`#!/bin/sh\n# ${MARK}`);
}
