import { parse } from 'es-module-lexer/js';

export interface Binding {
  /** Its name in the other module: `default`, `*` or an export's. */
  remote: string;
  local: string;
}

/** An `import ... from` or `export ... from` statement, or an `import()` of a literal. */
export interface ModuleLink {
  kind: 'import' | 'export' | 'dynamic';
  specifier: string;
  bindings: Binding[];
  /** `export * from` */
  exportsAll: boolean;
  /** What follows the specifier, such as `with { type: "json" }`. */
  tail: string;
  start: number;
  end: number;
}

export interface ModuleExport {
  name: string;
  /** The variable that it exports. One that is passed on from another module has none. */
  local?: string;
  start: number;
  end: number;
}

export interface ModuleSyntax {
  code: string;
  links: ModuleLink[];
  exports: ModuleExport[];
}

export interface Edit {
  start: number;
  end: number;
  text: string;
}

function bindingsOf(clause: string): Binding[] {
  const [, outside = '', inside = ''] = /^([^{]*)(?:\{(.*)\})?/s.exec(clause) ?? [];
  const pairs = (text: string): string[][] =>
    text
      .split(',')
      .map((item) => item.trim().split(/\s+as\s+/))
      .filter(([first]) => first);
  return [
    ...pairs(outside).flatMap(([name = '', local]) =>
      name === '*' ? (local ? { remote: '*', local } : []) : { remote: 'default', local: name },
    ),
    ...pairs(inside).map(([remote = '', local = remote]) => ({ remote, local })),
  ];
}

/** Reads the imports and exports of esbuild's output, which has no comments inside a statement's clause. */
export function readModule(code: string): ModuleSyntax {
  const [imports, exported] = parse(code);
  const links = imports.flatMap(({ n: specifier, d, s, e, ss: start, se: end }): ModuleLink[] => {
    if (specifier === undefined) return [];
    const place = { specifier, start, end };
    if (d >= 0)
      return [{ ...place, kind: 'dynamic', bindings: [], exportsAll: false, tail: code.slice(e, end - 1) }];
    const clause = code
      .slice(start + 'import'.length, s - 1)
      .replace(/from\s*$/, '')
      .trim();
    const kind = code.startsWith('export', start) ? 'export' : 'import';
    return [
      {
        ...place,
        kind,
        bindings: bindingsOf(clause),
        exportsAll: clause === '*',
        tail: code.slice(e + 1, end),
      },
    ];
  });
  const exports = exported.map(({ n: name, ln, s, e, ls }): ModuleExport => {
    const isPassedOn = links.some(({ start, end }) => start <= s && e <= end);
    return { name, local: isPassedOn ? undefined : ln, start: ls < 0 ? s : Math.min(ls, s), end: e };
  });
  return { code, links, exports };
}

export function formatLink({ kind, specifier, bindings, exportsAll, tail }: ModuleLink): string {
  const source = JSON.stringify(specifier) + tail;
  if (kind === 'dynamic') return `import(${source})`;
  if (exportsAll) return `export * from ${source}`;
  const named = bindings.filter(({ remote }) => remote !== '*');
  const list = named.map(({ remote, local }) => (remote === local ? local : `${remote} as ${local}`));
  const clauses = [
    ...(list.length > 0 ? [`{ ${list.join(', ')} }`] : []),
    ...bindings.filter(({ remote }) => remote === '*').map(({ local }) => `* as ${local}`),
  ];
  return clauses.map((clause) => `${kind} ${clause} from ${source}`).join(';\n') || `import ${source}`;
}

export function applyEdits(code: string, edits: readonly Edit[]): string {
  return [...edits]
    .sort((a, b) => b.start - a.start)
    .reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), code);
}
