import { canonicalName } from '../metadata/names.js';
import type { ReadRequest } from './reader.js';

/** Scripts read what these print, so nothing is added to it. */
export const ANSWERS_ONLY = ['info', 'config'];

export function printsOnlyAnswers({ settings }: ReadRequest): boolean {
  return settings.commandLine.every((command) => ANSWERS_ONLY.includes(command));
}

export function requiredName(requirement: string): string {
  return canonicalName(/[\w.-]+/.exec(requirement)?.[0] ?? '');
}

/** A project that declares nothing gets the first setuptools that has the hooks, as it does from pip. */
export function withSetuptools(requires: readonly string[]): readonly string[] {
  return requires.some((text) => requiredName(text) === 'setuptools')
    ? requires
    : ['setuptools>=40.8.0', ...requires];
}

/** Whether the interpreter lacks a declared requirement, or its version, other than those that the stand-in replaces. */
export async function lacksBuildRequirement({ python, buildSystem }: ReadRequest): Promise<boolean> {
  const others = buildSystem.requires.filter((text) => !['setuptools', 'wheel'].includes(requiredName(text)));
  if (others.length === 0) return false;
  const { meetsAll } = await import('../environments/build-environment.js');
  return !(await meetsAll(python, others));
}
