import { badValue, type Origin } from './origin.js';

/** A command becomes a file in the scripts folder, so its name must not lead anywhere else. */
export function checkCommandName(name: string, origin: Origin | undefined): void {
  if (/^[^/\\\n\r\0]+$/.test(name) && name !== '.' && name !== '..') return;
  throw badValue(origin, `'${name}' can't be the name of a command`, 'Use a plain file name.');
}

export function isCommandGroup(group: string): boolean {
  return group === 'console_scripts' || group === 'gui_scripts';
}
