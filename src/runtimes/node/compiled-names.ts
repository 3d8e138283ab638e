export function isTypeScript(path: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(path) && !/\.d(\.[^/.]+)?\.[cm]?ts$/.test(path);
}

export function compiledName(path: string): string {
  return isTypeScript(path) ? path.replace(/\.([cm]?)tsx?$/, '.$1js') : path;
}

export function declarationName(path: string): string {
  return path.replace(/\.([cm]?)[jt]sx?$/, '.d.$1ts');
}
