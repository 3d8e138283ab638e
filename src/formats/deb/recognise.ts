import { readAt } from '../../files/read-at.js';
import type { Search } from '../../output/archive-peek.js';
import { chunksAt, searchTar } from '../../output/archive-peek.js';
import type { Recogniser, Subject } from '../../output/artifact-metadata.js';
import { fieldIn } from '../../output/artifact-metadata.js';
import { installsProject, isPackageName } from '../linux/recognition.js';

function isDebOf(subject: Subject, descriptor: number, size: number): boolean {
  const search: Search = {
    wants: (path) => /^(\.\/)?control$/.test(path) || installsProject(subject, path),
    judge: (path, start, time) =>
      time === subject.orMadeAt ||
      installsProject(subject, path) ||
      isPackageName(subject, fieldIn(start.toString('latin1'), 'Package')) ||
      undefined,
  };
  for (let at = '!<arch>\n'.length; at < size; ) {
    const header = readAt(descriptor, at, 60).toString('latin1');
    const length = Number(/^\d+/.exec(header.slice(48))?.[0]);
    if (/^(control|data)\.tar(\.gz)?[ /]/.test(header) && at + length < size)
      if (searchTar(chunksAt(descriptor, at + 60, length), search)) return true;
    at += 60 + length + (length % 2);
  }
  return false;
}

export const recognise: Recogniser = (subject, { start, descriptor, size }) =>
  start.startsWith('!<arch>\ndebian-binary') && isDebOf(subject, descriptor, size);
