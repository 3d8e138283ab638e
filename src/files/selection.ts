import type { Origin } from '../project/origin.js';
import { FileSet } from './file-set.js';
import { parentOf } from './paths.js';
import type { SourceTree } from './source-tree.js';

/** Why a file is in an artifact, or is not. */
export interface Rule {
  /** As written, or the name of a default. */
  text: string;
  /** A default has none. */
  origin?: Origin;
}

export interface Choice {
  /** From the project folder. A generated file has none. */
  source?: string;
  rule: Rule;
  /** No exclusion takes it out. */
  isForced?: boolean;
}

/** The files of an artifact by their paths in it, each with the rule that chose it. */
export class Selection {
  private readonly chosen = new Map<string, Choice>();
  private readonly excluded = new Map<string, Rule>();

  /** The first rule to choose a file keeps it; another source for the same path replaces it, unless it is forced. */
  include(source: string, rule: Rule, path: string = source): this {
    const earlier = this.chosen.get(path);
    if (earlier?.source !== source && !earlier?.isForced) this.chosen.set(path, { source, rule });
    return this;
  }

  includeAll(sources: Iterable<string>, rule: Rule): this {
    for (const source of sources) this.include(source, rule);
    return this;
  }

  forceInclude(source: string, rule: Rule, path: string = source): this {
    this.chosen.set(path, { source, rule, isForced: true });
    return this;
  }

  /** Notes a file that the build makes. */
  generate(path: string, rule: Rule): this {
    this.chosen.set(path, { rule, isForced: true });
    return this;
  }

  /** Takes out the file at `path`, unless it is forced. */
  exclude(path: string, rule: Rule): this {
    const choice = this.chosen.get(path);
    if (choice?.isForced) return this;
    this.chosen.delete(path);
    this.excluded.set(choice?.source ?? path, rule);
    return this;
  }

  /** Notes why a source, or a whole folder, was never taken. What other sources have brought stays. */
  excludeSource(source: string, rule: Rule): void {
    this.excluded.set(source, rule);
  }

  has(path: string): boolean {
    return this.chosen.has(path);
  }

  /** In the order chosen. */
  choices(): IterableIterator<[path: string, choice: Choice]> {
    return this.chosen.entries();
  }

  exclusions(): IterableIterator<[source: string, rule: Rule]> {
    return this.excluded.entries();
  }

  /** The paths in the artifact, in the order chosen. */
  [Symbol.iterator](): IterableIterator<string> {
    return this.chosen.keys();
  }

  /** The paths in the artifact, sorted. */
  paths(): string[] {
    return [...this.chosen.keys()].sort();
  }

  /** The project's files among the chosen ones, sorted. */
  sources(): string[] {
    return [...this.chosen.values()].flatMap(({ source }) => source ?? []).sort();
  }

  /** The rule that decided on one of the project's files, and the file's path in the artifact if it is there. */
  verdictOn(source: string): { rule: Rule; path?: string } | undefined {
    for (const [path, choice] of this.chosen)
      if (choice.source === source) return { rule: choice.rule, path };
    for (let path = source; path !== ''; path = parentOf(path)) {
      const rule = this.excluded.get(path);
      if (rule) return { rule };
    }
    return undefined;
  }

  /** The chosen files but the generated ones. */
  files(tree: SourceTree): FileSet {
    const files = new FileSet();
    for (const [path, { source }] of this.chosen)
      if (source !== undefined) files.add(tree.entry(source, path));
    return files;
  }
}
