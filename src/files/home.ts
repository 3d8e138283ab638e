import { homedir } from 'node:os';

export function homeOf(env: Readonly<Record<string, string | undefined>>): string {
  return (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
}

/** Replaces a leading `~`, as a shell would have on the command line. */
export function expandHome(path: string, home: string): string {
  return path.replace(/^~(?=$|[\\/])/, () => home);
}
