import { type Entry, open } from 'yauzl';

const DATA_DESCRIPTOR_FLAG = 1 << 3;

/** What a readable zip file has that lets two readers see different contents. */
export function zipOddities(path: string): Promise<string[]> {
  const found = new Set<string>();
  const names = new Set<string>();
  return new Promise((resolve) => {
    const finish = (error?: Error | null): void =>
      resolve([...found, ...(error ? [`stray bytes or a broken index (${error.message})`] : [])]);
    open(path, (error, zip) => {
      if (error) return finish(error);
      zip.on('error', finish).on('end', finish);
      zip.on('entry', ({ fileName, generalPurposeBitFlag, fileCommentLength }: Entry) => {
        if (generalPurposeBitFlag & DATA_DESCRIPTOR_FLAG) found.add('data descriptors');
        if (fileCommentLength > 0) found.add('comments on its entries');
        if (names.has(fileName)) found.add(`two entries named '${fileName}'`);
        names.add(fileName);
      });
    });
  });
}
