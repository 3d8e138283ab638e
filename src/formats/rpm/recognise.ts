import { readAt } from '../../files/read-at.js';
import type { Recogniser, Subject } from '../../output/artifact-metadata.js';
import { fieldIn, LARGEST_HEADER } from '../../output/artifact-metadata.js';
import { installsProject, isPackageName } from '../linux/recognition.js';

const RPM_LEAD_SIZE = 96;
const RPM_TAGS = { name: 1000, time: 1006, folders: 1118 };

function isRpmOf(subject: Subject, descriptor: number): boolean {
  const headerAt = (at: number): { index: Buffer; store: Buffer } => {
    const intro = readAt(descriptor, at, 16);
    const [indexSize, storeSize] = [intro.readUInt32BE(8) * 16, intro.readUInt32BE(12)];
    const bytes = readAt(descriptor, at + 16, Math.min(indexSize + storeSize, LARGEST_HEADER));
    return { index: bytes.subarray(0, indexSize), store: bytes.subarray(indexSize) };
  };
  const signature = headerAt(RPM_LEAD_SIZE);
  const { index, store } = headerAt(
    RPM_LEAD_SIZE + 16 + signature.index.length + Math.ceil(signature.store.length / 8) * 8,
  );
  const tagged = (tag: number): [value: Buffer, count: number] => {
    for (let at = 0; at < index.length; at += 16) {
      if (index.readUInt32BE(at) === tag)
        return [store.subarray(index.readUInt32BE(at + 8)), index.readUInt32BE(at + 12)];
    }
    return [Buffer.alloc(4), 0];
  };
  const strings = (tag: number): string[] => {
    const [value, count] = tagged(tag);
    return value.toString('latin1').split('\0', count);
  };
  return (
    tagged(RPM_TAGS.time)[0].readUInt32BE() === subject.orMadeAt ||
    isPackageName(subject, strings(RPM_TAGS.name)[0]) ||
    strings(RPM_TAGS.folders).some((folder) => installsProject(subject, folder))
  );
}

export const recognise: Recogniser = (subject, { start, descriptor }) => {
  if (start.startsWith('\xed\xab\xee\xdb')) return isRpmOf(subject, descriptor);
  // A spec that a packager wrote has the project's name too, so it must also start as ours do.
  return (
    start.startsWith('# The files are packed as they are:') && isPackageName(subject, fieldIn(start, 'Name'))
  );
};
