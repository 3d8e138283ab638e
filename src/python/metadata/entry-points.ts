import { isCommandGroup } from '../../project/command-names.js';
import type { Project } from '../../project/project.js';
import type { Launcher } from '../../target/payload.js';

type EntryPoints = NonNullable<Project['entryPoints']>;

const DOTTED = String.raw`[\p{ID_Start}_]\p{ID_Continue}*(?:\.\p{ID_Continue}+)*`;
const TARGET = new RegExp(String.raw`^(${DOTTED}) *(?:: *(${DOTTED}))? *(?:\[[\w., -]*\])?$`, 'u');

/** Throws a SyntaxError unless the entry is safe to write into entry_points.txt and a launcher. */
export function parseEntryPoint(
  group: string,
  name: string,
  target: string,
): { module: string; attribute?: string } {
  if (/[\r\n\]]/.test(group) || !/^[^[\r\n=][^\r\n=]*$/.test(name))
    throw new SyntaxError('its name or group is not allowed');
  const [, module, attribute] = TARGET.exec(target.trim()) ?? [];
  if (!module) throw new SyntaxError('its target is not a dotted name');
  if (!attribute && isCommandGroup(group))
    throw new SyntaxError('a command needs a function after the module');
  return { module, attribute };
}

export function launchersOf(entryPoints: EntryPoints = {}): Launcher[] {
  return Object.entries(entryPoints)
    .filter(([group]) => isCommandGroup(group))
    .flatMap(([group, entries]) =>
      Object.entries(entries).map(([name, target]) => ({ name, target, gui: group === 'gui_scripts' })),
    );
}

/** The text of entry_points.txt; empty if there are none. */
export function formatEntryPoints(entryPoints: EntryPoints = {}): string {
  const section = (group: string): string[] => {
    const lines = Object.entries(entryPoints[group] ?? {}).map(([name, target]) => `${name} = ${target}\n`);
    return lines.length > 0 ? [`[${group}]\n${lines.sort().join('')}`] : [];
  };
  return Object.keys(entryPoints).sort().flatMap(section).join('\n');
}
