import { extname } from 'node:path';

export type Language = 'c' | 'c++' | 'objc' | 'objc++';

const BY_SUFFIX: Readonly<Record<string, Language>> = {
  '.c': 'c',
  '.C': 'c++',
  '.cc': 'c++',
  '.cpp': 'c++',
  '.cxx': 'c++',
  '.c++': 'c++',
  '.m': 'objc',
  '.mm': 'objc++',
};

export const SOURCE_SUFFIXES = [...Object.keys(BY_SUFFIX), '.i'];

export function languageOf(source: string): Language | undefined {
  return BY_SUFFIX[extname(source)];
}

/** Takes an extension's `language` as well, in the spellings that projects use. */
export function isCxx(language: string | undefined): boolean {
  return /\+\+$|^(cpp|cxx)$/i.test(language ?? '');
}

export function isHeader(path: string): boolean {
  return /\.(h|hh|hpp|hxx|h\+\+|inl|inc|ipp|tcc)$/i.test(path);
}

export function isSwigInterface(path: string): boolean {
  return path.endsWith('.i');
}
