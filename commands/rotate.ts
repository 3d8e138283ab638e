import { join } from 'node:path';
import { defineCommand } from '../src/engine/command.js';
import { subjectOf } from '../src/engine/subject.js';
import { Glob } from '../src/files/glob.js';
import { displayPath } from '../src/files/paths.js';
import { statOf } from '../src/files/source-tree.js';
import { DIST_DIR } from '../src/formats/artifacts.js';
import { isArtifactOf, isSignature } from '../src/output/artifact-metadata.js';
import { PkgsetupError } from '../src/project/errors.js';

/** A copy under another name is the user's. Matches the start of an artifact's name, as any format spells it, but not that of `NAME-extras-1.0`. */
function artifactStart(name: string): RegExp {
  const words = name.split(/[^A-Za-z0-9]+/).filter(Boolean);
  return new RegExp(`^(python3?-|node(js)?-)?${words.join('[-_.]+')}[-_]\\d+([-_.!+~]|(a|b|rc)\\d)`, 'i');
}

export default defineCommand({
  description: "remove the project's older artifacts",
  group: 'release',
  options: {
    match: {
      type: 'list',
      short: 'm',
      valueName: 'endings',
      description: 'the kinds of file, by the end of their name, as in .tar.gz,.whl; wildcards work',
    },
    keep: { type: 'integer', short: 'k', description: 'how many of each kind to keep: the newest' },
    distDir: DIST_DIR,
  },
  async run(context) {
    const { options, project, host, artifacts, report, root } = context;
    const { match, keep, distDir } = options;
    if (match.length === 0 || keep === undefined) {
      throw new PkgsetupError('usage', 'rotate needs both --match and --keep', {
        hint: "Write it like 'pkgsetup rotate --match=.tar.gz,.whl --keep=3'.",
      });
    }
    const start = artifactStart(project.name);
    const timeOf = (path: string): number =>
      artifacts.some((made) => made.path === path) ? Number.MAX_SAFE_INTEGER : (statOf(path)?.mtimeMs ?? 0);
    const own = host.list(distDir).filter((name) => start.test(name) && host.read(join(distDir, name)));
    const subject = subjectOf(context);
    const isOurs = (path: string): boolean =>
      path.endsWith('.asc')
        ? isOurs(path.slice(0, -'.asc'.length)) && isSignature(path)
        : artifacts.some((made) => made.path === path) || isArtifactOf(subject, path);
    const kept = new Set<string>();
    const matched = match.flatMap((ending) => {
      const glob = new Glob(`*${ending.replace(/^\*+/, '')}`);
      const paths = own
        .filter((name) => glob.matches(name) && (!name.endsWith('.asc') || ending.endsWith('.asc')))
        .map((name) => join(distDir, name))
        .filter(isOurs)
        .sort((a, b) => timeOf(b) - timeOf(a) || b.localeCompare(a, 'en', { numeric: true }));
      if (paths.length === 0) report.warn(`no artifact of ${project.name} matches '${ending}'`);
      for (const path of paths.slice(0, keep)) kept.add(path);
      return paths;
    });
    const old = matched.filter((path) => !kept.has(path));
    const removed = [...new Set(old.flatMap((path) => [path, ...[`${path}.asc`].filter(isSignature)]))];
    const actions = removed.map((path) => ({ action: 'remove', path }) as const);
    await host.perform(actions, (system) => {
      for (const path of removed) {
        system.removeFile(path);
        report.note(`removed ${displayPath(root, path)}`);
      }
    });
    return { kept: [...kept], removed };
  },
});
