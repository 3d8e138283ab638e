import { isDeclaration } from './compiled-names.js';
import {
  applyEdits,
  type Binding,
  type Edit,
  formatLink,
  type ModuleLink,
  type ModuleSyntax,
} from './module-syntax.js';
import { specifierFor } from './path-literals.js';
import type { SourceIndex } from './source-index.js';

export type ModuleType = 'module' | 'commonjs';

export interface Output {
  path: string;
  type: ModuleType;
}

export interface LinkSettings {
  /** The file that a source becomes, for an importer of the same build. */
  outputOf(path: string): Output;
  /** Without `esModuleInterop`, `import * as x` is the CommonJS module itself, and may be called. */
  hasPlainNamespaces: boolean;
}

type Nature = 'value' | 'type' | 'unknown';

/** Points each `require` of a literal, also one that `createRequire` made, at what `find` gives for it. */
function redirectRequires(code: string, find: (specifier: string) => string | undefined): string {
  const made = String.raw`(?:[\w$]+\.)?createRequire\d*\((?:import\.meta\.(?:url|filename)|__filename)\)`;
  const names = [...code.matchAll(new RegExp(String.raw`\b(?:const|let|var) (\w+) = ${made};`, 'g'))];
  const callee = ['require', made, ...names.map(([, name]) => name)].join('|');
  return code.replace(
    new RegExp(String.raw`(?<![.\w$])((?:${callee})(?:\.resolve)?\()(["'])([^"'\n]+)\2(?=\))`, 'g'),
    (all, call, _, specifier) => {
      const found = find(specifier);
      return found === undefined ? all : call + JSON.stringify(found);
    },
  );
}

/** Takes bindings from one object, for a module that may not export them by name. */
function throughObject(link: ModuleLink, whole: 'default' | '*', bindings: readonly Binding[]): string[] {
  const object = `__module${link.start}`;
  const statements = bindings.map(({ remote, local }, index) => {
    const value =
      remote === whole
        ? object
        : remote === '*'
          ? `{ ...${object}, default: ${object} }`
          : `${object}[${remote.startsWith('"') ? remote : JSON.stringify(remote)}]`;
    const name = link.kind === 'import' ? local : `${object}_${index}`;
    return `const ${name} = ${value}${link.kind === 'import' ? '' : `;\nexport { ${name} as ${local} }`}`;
  });
  return [
    formatLink({ ...link, kind: 'import', bindings: [{ remote: whole, local: object }] }),
    ...statements,
  ];
}

/**
 * Does for separately compiled files what needs a view of them all: it points imports at the built files,
 * and takes out the re-exports of types, which one file alone can't tell from values.
 */
export class Linker {
  constructor(
    private readonly index: SourceIndex,
    private readonly modules: ReadonlyMap<string, ModuleSyntax>,
  ) {}

  link(path: string, settings: LinkSettings): string {
    const { code, links, exports } = this.modules.get(path) as ModuleSyntax;
    const edits: Edit[] = [];
    for (const link of links) {
      const passedOn = link.bindings.filter(
        ({ local }) => link.kind === 'export' || exports.some((entry) => entry.local === local),
      );
      const types = passedOn.filter((binding) => this.natureOf(path, link, binding) === 'type');
      for (const { local, start, end } of link.kind === 'import' ? exports : []) {
        if (types.some((binding) => binding.local === local))
          edits.push({ start, end: end + (code[end] === ',' ? 1 : 0), text: '' });
      }
      const bindings = link.bindings.filter((binding) => !types.includes(binding));
      const target = this.index.imported(link.specifier, path);
      const isEmpty = bindings.length === 0 && (types.length > 0 || (target && isDeclaration(target)));
      // A class or a type: only the other package knows, and an ES module must not import a name that is not there.
      const doubtful = passedOn.filter(
        (binding) =>
          /^[A-Z]/.test(binding.remote) &&
          this.natureOf(path, link, binding) === 'unknown' &&
          (link.kind === 'export' || this.isOnlyPassedOn(path, binding.local)),
      );
      const text =
        isEmpty && link.kind !== 'dynamic'
          ? ''
          : this.rewrite(path, { ...link, bindings }, doubtful, settings);
      edits.push({
        start: link.start,
        end: link.end + (text === '' && code[link.end] === ';' ? 1 : 0),
        text,
      });
    }
    return redirectRequires(applyEdits(code, edits), (specifier) => {
      const target = this.codeFor(specifier, path);
      return target && specifierFor(path, settings.outputOf(target).path);
    });
  }

  /** Declarations alone may stand for an addon or a generated file, and such an import stays as it is. */
  private codeFor(specifier: string, importer: string): string | undefined {
    const target = this.index.imported(specifier, importer);
    return target !== undefined && isDeclaration(target) ? undefined : target;
  }

  /** Whether a module imports itself by way of others. */
  isInCycle(path: string): boolean {
    const importsOf = (from: string): string[] =>
      (this.modules.get(from)?.links ?? []).flatMap(
        ({ specifier }) => this.index.imported(specifier, from) ?? [],
      );
    const reached = new Set(importsOf(path));
    for (const module of reached) for (const next of importsOf(module)) reached.add(next);
    return reached.has(path);
  }

  private rewrite(
    path: string,
    written: ModuleLink,
    doubtful: readonly Binding[],
    settings: LinkSettings,
  ): string {
    const source = this.codeFor(written.specifier, path);
    const target = source === undefined ? undefined : settings.outputOf(source);
    const isJson = /\.json$/.test(target?.path ?? written.specifier);
    const relative = target && specifierFor(path, target.path);
    const link = { ...written, specifier: relative ?? written.specifier };
    const required = `require(${JSON.stringify(link.specifier)})`;
    if (settings.outputOf(path).type === 'commonjs') {
      if (link.kind === 'dynamic' && isJson)
        return `Promise.resolve().then(() => ({ ...${required}, default: ${required} }))`;
      if (link.kind === 'dynamic' && target?.type === 'commonjs' && this.modules.has(source ?? ''))
        return `Promise.resolve().then(() => ${required})`;
      const [only, ...others] = link.bindings;
      const isPlain = settings.hasPlainNamespaces && link.kind === 'import' && only?.remote === '*';
      return isPlain && others.length === 0 ? `const ${only.local} = ${required}` : formatLink(link);
    }
    // An ES module's specifier is a URL.
    if (relative) link.specifier = relative.replace(/[%#?]/g, encodeURIComponent);
    if (isJson) {
      link.tail = link.kind === 'dynamic' ? ', { with: { type: "json" } }' : ' with { type: "json" }';
      const isWhole = link.bindings.every(({ remote }) => remote === 'default');
      return isWhole ? formatLink(link) : throughObject(link, 'default', link.bindings).join(';\n');
    }
    if (doubtful.length === 0) return formatLink(link);
    const certain = link.bindings.filter((binding) => !doubtful.includes(binding));
    const first = certain.length > 0 ? [formatLink({ ...link, bindings: certain })] : [];
    return [...first, ...throughObject(link, '*', doubtful)].join(';\n');
  }

  /** Whether a variable occurs only where it is imported and exported. */
  private isOnlyPassedOn(path: string, local: string): boolean {
    const { code, exports } = this.modules.get(path) as ModuleSyntax;
    const uses = code.split(/[^\w$]+/).filter((word) => word === local).length;
    return uses <= 1 + exports.filter((entry) => entry.local === local).length;
  }

  private natureOf(
    path: string,
    link: ModuleLink,
    { remote }: Pick<Binding, 'remote'>,
    seen = new Set<string>(),
  ): Nature {
    const target = this.index.imported(link.specifier, path);
    if (target !== undefined && isDeclaration(target)) return 'type';
    if (remote === '*') return 'value';
    const module = this.modules.get(target ?? '');
    if (
      target === undefined ||
      !module ||
      (/\bmodule\.exports\b/.test(module.code) && module.exports.length === 0)
    )
      return 'unknown';
    if (seen.has(`${target}\0${remote}`)) return 'type';
    seen.add(`${target}\0${remote}`);
    const entry = module.exports.find(({ name }) => name === remote);
    if (!entry) {
      const stars = remote === 'default' ? [] : module.links.filter(({ exportsAll }) => exportsAll);
      const natures = stars.map((star) => this.natureOf(target, star, { remote }, seen));
      return natures.includes('value') ? 'value' : natures.includes('unknown') ? 'unknown' : 'type';
    }
    for (const inner of module.links) {
      const local = inner.kind === 'export' ? entry.name : entry.local;
      const binding = inner.bindings.find((candidate) => candidate.local === local);
      // That module makes sure of a doubtful name itself.
      if (binding) return this.natureOf(target, inner, binding, seen) === 'type' ? 'type' : 'value';
    }
    return 'value';
  }
}
