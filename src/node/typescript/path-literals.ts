import { parentOf } from '../../files/paths.js';
import { relativePath } from '../../target/layout.js';

const CALL = String.raw`(?:[\w$]+\.)*`;
const OWN_FILE = String.raw`(?:__filename|import\.meta\.filename|${CALL}fileURLToPath\(import\.meta\.url\))`;
const OWN_FOLDER = String.raw`__dirname|import\.meta\.dirname|${CALL}dirname\(${OWN_FILE}\)|${CALL}fileURLToPath\(new URL\(["']\.\/?["'], import\.meta\.url\)\)`;
const LITERAL = String.raw`(?:"[^"\\\n]*"|'[^'\\\n]*')`;
/** The start of a path, up to the end of its string or the last slash before a computed part. */
const START = String.raw`\.\.?(?:\/[^"'\`$\\\n]*)?(?=["'\`])|\.\.?\/(?:[^"'\`$\\\n]*\/)?`.replaceAll(
  '\\`',
  '`',
);

/**
 * Rewrites the paths that code spells out from its own folder, as in `join(__dirname, '..', 'forms')` or
 * `new URL('../forms', import.meta.url)`. `move` gives a path's replacement, if it needs one.
 */
export function withMovedPaths(code: string, move: (path: string) => string | undefined): string {
  if (!/__dirname|__filename|import\.meta|\.\.\//.test(code)) return code;
  const variables = [
    ...code.matchAll(new RegExp(String.raw`\b(?:const|let|var) (\w+) = (?:${OWN_FOLDER});`, 'g')),
  ];
  const folder = String.raw`(?<![\w$.])(?:${[OWN_FOLDER, ...variables.map(([, name]) => name)].join('|')})`;
  const replaceStart = (all: string, before: string, path: string): string => {
    const moved = move(path);
    return moved === undefined ? all : before + moved + (path.endsWith('/') ? '/' : '');
  };
  const appended = String.raw`(?:${folder}(?: \+ ["'\x60]|\})|\bimport\.meta\.url \+ ["']\/\.\.)\/`;
  const starts = [
    appended,
    String.raw`\bnew URL\(\s*["'\x60](?=[^\n,]*,\s*import\.meta\.url)`,
    // Imports of a whole literal are the linker's.
    String.raw`\b(?:require|import)\((?:\x60|["'](?=[^"'\n]*["'] \+))`,
  ];
  const joined = new RegExp(
    String.raw`(\b(?:join|resolve)\d*\(\s*${folder},\s*)(${LITERAL}(?:,\s*${LITERAL})*)(?=\s*[,)])`,
    'g',
  );
  starts.push(String.raw`\b(?:join|resolve)\d*\(\s*${folder},\s*(?:\x60|["'](?=[^"'\n]*["'] \+))`);
  const climbed = new RegExp(String.raw`(?<![\w$.])((?:${CALL}dirname\d*\(){1,20}?)(${folder})(\)+)`, 'g');
  const replaceClimb = (all: string, calls: string, start: string, ends: string): string => {
    const steps = calls.split('(').length - 1;
    const moved = ends.length < steps ? undefined : move(Array(steps).fill('..').join('/'));
    if (moved === undefined || !/^(\.|\.\.(\/\.\.)*)$/.test(moved)) return all;
    const needed = moved === '.' ? 0 : moved.split('/').length;
    const call = calls.slice(0, calls.indexOf('(') + 1);
    return call.repeat(needed) + start + ')'.repeat(ends.length - steps + needed);
  };
  return code
    .replace(new RegExp(`(${starts.join('|')})(${START})`, 'g'), replaceStart)
    .replace(new RegExp(String.raw`(${appended})(\w[\w./-]*)(?=["'\x60])`, 'g'), replaceStart)
    .replace(joined, (all, before: string, list: string) => {
      const parts = [...list.matchAll(new RegExp(LITERAL, 'g'))].map(([text]) => text.slice(1, -1));
      const path = parts.join('/').replace(/^\/+/, '');
      const moved = move(path);
      return moved === undefined ? all : before + JSON.stringify(moved + (path.endsWith('/') ? '/' : ''));
    })
    .replace(climbed, replaceClimb);
}

/** A path from the folder of the file `from`, as an import would spell it. */
export function specifierFor(from: string, target: string): string {
  const path = relativePath(`/${parentOf(from)}`, `/${target}`);
  return /^\.\.?(\/|$)/.test(path) ? path : path === '' ? '.' : `./${path}`;
}
