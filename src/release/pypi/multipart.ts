import { randomUUID } from 'node:crypto';
import { Content } from '../../files/content.js';
import type { Body } from '../../host/network.js';

export type FormField = [name: string, value: string | { fileName: string; content: Content }];

export function multipartBody(fields: readonly FormField[]): Body {
  const boundary = randomUUID();
  const parts = fields.flatMap(([name, value]) => {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`;
    if (typeof value === 'string') return [Content.of(`${head}\r\n\r\n${value}\r\n`)];
    const fileName = value.fileName.replace(/["\r\n]/g, encodeURIComponent);
    const opening = `${head}; filename="${fileName}"\r\nContent-Type: application/octet-stream\r\n\r\n`;
    return [Content.of(opening), value.content, Content.of('\r\n')];
  });
  parts.push(Content.of(`--${boundary}--\r\n`));
  return {
    type: `multipart/form-data; boundary=${boundary}`,
    size: parts.reduce((sum, part) => sum + part.size, 0),
    *chunks() {
      for (const part of parts) yield* part.chunks();
    },
  };
}
