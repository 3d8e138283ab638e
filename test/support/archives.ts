import { createHash } from 'node:crypto';
import { crc32, deflateRawSync, gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { Host } from '../../src/host/host.js';

// These write whatever they are told to, which no real archiver does.

function tarHeader({ name, type = '0', link = '', mode = 0o644 }, size) {
  const block = Buffer.alloc(512);
  Buffer.from(name).copy(block, 0, 0, 100);
  block.write(mode.toString(8).padStart(7, '0'), 100);
  block.write(size.toString(8).padStart(11, '0'), 124);
  block.write(`        ${type}${link}`, 148);
  block.write('ustar\x0000', 257);
  block.write(
    `${block
      .reduce((sum, byte) => sum + byte, 0)
      .toString(8)
      .padStart(6, '0')}\0`,
    148,
  );
  return block;
}

/** Entries are `{ name, data, type, link, mode, size }`; `size` is what the header claims. */
export function tar(entries) {
  const blocks = entries.flatMap((entry) => {
    const data = Buffer.from(entry.data ?? '');
    const longName =
      entry.name.length > 100 ? [tar([{ name: '@', type: 'L', data: entry.name }]).subarray(0, -1024)] : [];
    return [...longName, tarHeader(entry, entry.size ?? data.length), data, Buffer.alloc(-data.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export function tgz(files, top = 'package') {
  return gzipSync(tar(Object.entries(files).map(([name, data]) => ({ name: `${top}/${name}`, data }))));
}

function numbers(widths, ...values) {
  return Buffer.concat(
    values.map((value, index) => {
      const bytes = Buffer.alloc(Number(widths[index]));
      bytes.writeUIntLE(value, 0, bytes.length);
      return bytes;
    }),
  );
}

/** Entries are `{ name, data, mode }`, and `size`, `offset`, `flags`, `method` or `localName` to lie with. */
export function zip(entries) {
  const [bodies, directory] = [[], []];
  let position = 0;
  for (const {
    name,
    data = '',
    mode = 0o100644,
    flags = 0,
    method = 8,
    localName = name,
    ...claims
  } of entries) {
    const packed = deflateRawSync(data, { level: 1 });
    const size = claims.size ?? Buffer.byteLength(data);
    const common = numbers('2224444', 20, flags, method, 0x210000, crc32(data), packed.length, size);
    const lengths = (text) => numbers('22', Buffer.byteLength(text), 0);
    const body = Buffer.concat([
      numbers('4', 0x04034b50),
      common,
      lengths(localName),
      Buffer.from(localName),
      packed,
    ]);
    const place = numbers('222224', 0, 0, 0, 0, mode, claims.offset ?? position);
    directory.push(
      Buffer.concat([numbers('42', 0x02014b50, 0x314), common, lengths(name), place, Buffer.from(name)]),
    );
    bodies.push(body);
    position += body.length;
  }
  const [central, count] = [Buffer.concat(directory), entries.length];
  return Buffer.concat([
    ...bodies,
    central,
    numbers('4422442', 0x06054b50, 0, count, count, central.length, position, 0),
  ]);
}

/** A wheel of `files`. `after` changes or removes files once RECORD is made. */
export function wheel(
  files,
  {
    info = 'demo-1.0.dist-info',
    metadata = 'Name: demo\nVersion: 1.0\n',
    format = 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\n',
    algorithm = 'sha256',
    after = {},
  } = {},
) {
  const all = {
    ...files,
    [`${info}/METADATA`]: `Metadata-Version: 2.1\n${metadata}`,
    [`${info}/WHEEL`]: format,
  };
  const rows = Object.entries(all).map(([name, data]) => {
    const path = /[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
    return `${path},${algorithm}=${createHash(algorithm).update(data).digest('base64url')},${Buffer.byteLength(data)}\r\n`;
  });
  const entries = Object.entries({
    ...all,
    [`${info}/RECORD`]: `${rows.join('')}${info}/RECORD,,\r\n`,
    ...after,
  });
  return zip(entries.filter(([, data]) => data !== null).map(([name, data]) => ({ name, data })));
}

/** A Host for calling the readers directly. */
export function hostFor(box, env = {}) {
  const host = new Host(
    { cwd: box.root, env: { ...box.env, ...env }, dryRun: false, reserveStdout: false },
    {},
  );
  onTestFinished(() => host.close());
  return host;
}
