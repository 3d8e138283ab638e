// Shipped as dist/loader.cjs. Runs the bundle from V8's code cache, which spares a third of the start-up.
// The cache is written by the build and never at run time; under another Node, the source is compiled as usual.
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');
const { crc32 } = require('node:zlib');

const filename = join(__dirname, 'bundle.cjs');
const source = readFileSync(filename);
// V8 compares only the source's length, so the name carries a checksum.
const cachePath = join(
  __dirname,
  `bundle-${crc32(source)}-${process.version}-${process.platform}-${process.arch}.cache`,
);
const cachedData = existsSync(cachePath) ? readFileSync(cachePath) : undefined;
const script = new Script(source.toString('latin1'), { filename, cachedData });

const bundle = {};
script.runInThisContext()(bundle, require, pathToFileURL(filename).href, (url) => import(url));
module.exports = { ...bundle.exports, script, cachePath };
