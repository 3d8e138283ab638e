import { isRecord, type JsonObject } from '../../project/project.js';
import { textsIn } from '../read/package-json.js';
import type { ModuleType } from '../typescript/linker.js';

/** The kind of module that a file's suffix demands. */
export function kindBySuffix(path: string): ModuleType | undefined {
  return /\.m[jt]s$/.test(path) ? 'module' : /\.c[jt]s$/.test(path) ? 'commonjs' : undefined;
}

/** Whether `exports`, or `main` and `module`, name a build of each kind. */
export function promisesBothKinds(json: JsonObject): boolean {
  const splits = (value: unknown): boolean => {
    if (!isRecord(value)) return false;
    const sides = ['import', 'require', 'default'].map((name) => textsIn(value[name]).at(-1)).filter(Boolean);
    return new Set(sides).size > 1 || Object.values(value).some(splits);
  };
  const [main, module] = [json.main, json.module].map((path) => textsIn(path)[0]?.replace(/^\.\//, ''));
  return splits(json.exports) || Boolean(!json.exports && main && module && main !== module);
}
