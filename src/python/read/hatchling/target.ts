import { FileSet } from '../../../files/file-set.js';
import { below, joinPath, leadsOutside } from '../../../files/paths.js';
import type { Rule } from '../../../files/selection.js';
import { Selection } from '../../../files/selection.js';
import type { SourceTree } from '../../../files/source-tree.js';
import { badValue } from '../../../project/origin.js';
import type { ChosenFiles } from '../backend.js';
import { matchOf, PatternScope } from './patterns.js';
import type { Mapping } from './settings.js';
import { walk } from './walk.js';

export interface TargetRules {
  include: Rule[];
  exclude: Rule[];
  artifacts: Rule[];
  /** If there are any, only these files and folders are looked at. */
  roots: Rule[];
  sources: [from: string, to: string][];
  forced: Mapping[];
  onlyPackages: boolean;
  skipsExcludedFolders: boolean;
  /** Only artifacts and forced files are taken. */
  takesNothing: boolean;
}

interface Scopes {
  include?: PatternScope;
  exclude: PatternScope;
  artifacts: PatternScope;
}

const EVERYTHING: Rule = { text: 'all that is not excluded' };
const NO_PACKAGE: Rule = { text: 'only-packages' };

/** One of hatchling's targets at work on the project's files. */
export class Target {
  private readonly top: Scopes;
  /** The paths in the artifact that a forced file has, or would have had without being forced. */
  private readonly reserved = new Set<string>();

  /** `generated` are the files that hooks write among the sources. They are taken whatever excludes them. */
  constructor(
    private readonly rules: TargetRules,
    private readonly tree: SourceTree,
    private readonly generated: FileSet,
  ) {
    const include = rules.include.length > 0 ? PatternScope.of(rules.include) : undefined;
    this.top = {
      include,
      exclude: PatternScope.of(rules.exclude),
      artifacts: PatternScope.of(rules.artifacts),
    };
    for (const { source, target } of rules.forced)
      if (!leadsOutside(source) || this.isFile(source))
        this.reserved.add(this.placeOf(leadsOutside(source) ? target : source));
  }

  /** The files of the sdist, or of the wheel's library. */
  select(): ChosenFiles {
    const { roots, forced } = this.rules;
    const selection = new Selection();
    for (const rule of roots)
      this.addFiltered(selection, { source: rule.text, target: rule.text, rule }, true);
    if (roots.length === 0) this.addFiltered(selection, { source: '', target: '', rule: EVERYTHING }, false);
    for (const mapping of forced) this.addForced(selection, mapping);
    return { selection, files: this.filesOf(selection) };
  }

  /** The files of shared-data and its like, to which the exclusions apply too. */
  mapped(mappings: readonly Mapping[]): FileSet {
    const selection = new Selection();
    for (const mapping of mappings) this.addFiltered(selection, mapping, true);
    return this.filesOf(selection);
  }

  private filesOf(selection: Selection): FileSet {
    const files = new FileSet();
    for (const [path, { source = '', rule }] of selection.choices()) {
      const made = this.generated.get(source);
      files.add(made ? { ...made, path } : this.tree.entry(source, path));
      // It was chosen by its place among the sources, where it need not be.
      if (made) selection.generate(path, rule);
    }
    return files;
  }

  private isFile(path: string): boolean {
    return this.generated.has(path) || this.tree.isFile(path);
  }

  private placeOf(path: string): string {
    const [from, to] = this.rules.sources.find(([start]) => path.startsWith(start)) ?? [];
    return from === undefined ? path : to + path.slice(from.length);
  }

  /** Patterns see a file under its mapped path. With `isNamed`, it needs no pattern that includes it. */
  private addFiltered(selection: Selection, { source, target, rule }: Mapping, isNamed: boolean): void {
    const { onlyPackages, skipsExcludedFolders, takesNothing } = this.rules;
    const take = (path: string, mapped: string, reason: Rule): void => {
      const place = this.placeOf(mapped);
      if (!this.reserved.has(place)) selection.include(path, reason, place);
    };
    if (this.isFile(source)) take(source, target, rule);
    if (!this.tree.isFolder(source)) return;
    const mapped = (path: string): string =>
      source === target ? path : joinPath(target, below(source, path) ?? '');
    const scopesAt = (scopes: Scopes, folder: string): Scopes => ({
      include: isNamed ? undefined : scopes.include?.at(folder),
      exclude: scopes.exclude.at(folder),
      artifacts: scopes.artifacts.at(folder),
    });
    walk(this.tree, source, scopesAt(this.top, target), {
      enter: ({ name, path }, outer) => {
        const scopes = scopesAt(outer, name);
        const exclusion = matchOf(scopes.exclude.usual);
        if (!isNamed && (this.reserved.has(path) || (skipsExcludedFolders && exclusion))) return undefined;
        const isClosed =
          takesNothing ||
          (exclusion && !scopes.exclude.mayMatch(true)) ||
          (scopes.include && !matchOf(scopes.include.usual) && !scopes.include.mayMatch(false));
        if (!isClosed || matchOf(scopes.artifacts.usual) || scopes.artifacts.mayMatch(false)) return scopes;
        if (exclusion) selection.excludeSource(path, exclusion);
        return undefined;
      },
      file: (item, { include, exclude, artifacts }, isInPackage) => {
        const { name, path } = item;
        const exclusion = onlyPackages && !isInPackage ? NO_PACKAGE : matchOf(exclude.verdictOn(name));
        const inclusion = include ? matchOf(include.verdictOn(name)) : rule;
        const reason =
          matchOf(artifacts.verdictOn(name)) ?? (exclusion || takesNothing ? undefined : inclusion);
        if (reason && this.tree.isPackable(item)) take(path, mapped(path), reason);
        else if (exclusion) selection.excludeSource(path, exclusion);
      },
    });
    for (const { path } of this.generated)
      if (below(source, path) && this.generated.has(mapped(path)))
        take(path, mapped(path), { text: 'a build hook writes it' });
  }

  private addForced(selection: Selection, { source, target, rule }: Mapping): void {
    if (this.isFile(source)) {
      selection.forceInclude(source, rule, this.placeOf(target));
      return;
    }
    if (!this.tree.isFolder(source))
      throw badValue(
        rule.origin,
        `'${rule.text}' does not exist`,
        'Correct the name, or run what generates it first.',
      );
    const take = (path: string): void => {
      const place = this.placeOf(joinPath(target, below(source, path) ?? ''));
      if (!this.reserved.has(place)) selection.forceInclude(path, rule, place);
    };
    walk(this.tree, source, true, {
      enter: () => true,
      file: (item) => this.tree.isPackable(item) && take(item.path),
    });
    for (const { path } of this.generated) if (below(source, path)) take(path);
  }
}
