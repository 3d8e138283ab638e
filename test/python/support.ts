import { expect } from 'vitest';
import { PYTHON } from '../support/judges.js';

export const SETUPTOOLS = ['python:setuptools', 'python:wheel', 'python:pip'];

/** A setup.py with these arguments, after `head`. */
export function setupPy(args = '', head = '') {
  return `from setuptools import *\n${head}\nsetup(name='demo', version='1.0', ${args})\n`;
}

/** A pyproject.toml whose [project] table goes on with `rest`. */
export function pyproject(rest = '') {
  return `[project]\nname = "demo"\nversion = "1.0"\n${rest}\n`;
}

/** The effective description, by key. */
export function described(box, args = [], options = {}) {
  const { metadata } = box.json([...args, 'config'], options).commands[0].result;
  return Object.fromEntries(Object.entries(metadata).map(([key, { value }]) => [key, value]));
}

/** The one file in `folder` with this suffix. */
export function artifact(box, suffix, folder = 'dist') {
  const found = box.files(folder).filter((name) => name.endsWith(suffix));
  expect(found).toHaveLength(1);
  return box.path(folder, found[0]);
}

/** What a wheel holds beside its .dist-info. */
export function wheelContents(box, folder = 'dist') {
  return box.archiveFiles(artifact(box, '.whl', folder)).filter((path) => !path.includes('.dist-info/'));
}

export function fromZip(box, archive, pattern) {
  return box.tool(['unzip', '-p', archive, pattern]);
}

/** Unpacks the sdist beside the project, and gives the folder. */
export function unpackSdist(box) {
  const folder = box.path('../unpacked');
  box.tool(['mkdir', folder]);
  box.tool(['tar', '-xf', artifact(box, '.tar.gz'), '-C', folder, '--strip-components=1']);
  return folder;
}

/** Has pip build the sdist with the system's setuptools, and gives the wheel. */
export function pipWheel(box) {
  const options = ['--no-build-isolation', '--no-deps', '--no-cache-dir', '-w', '../by-pip'];
  box.tool([PYTHON, '-m', 'pip', 'wheel', ...options, artifact(box, '.tar.gz')]);
  return artifact(box, '.whl', '../by-pip');
}
