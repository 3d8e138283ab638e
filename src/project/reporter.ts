/** One change that a run makes, or in a dry run would make. Paths are absolute, except `pack`'s. */
export type Action =
  | { action: 'write'; path: string; source?: string; type?: 'folder' }
  | { action: 'link'; path: string; target: string }
  | { action: 'move'; path: string; target: string }
  | { action: 'remove'; path: string; type?: 'folder' }
  /** A file put into the artifact created just before it; `path` is its name in there. */
  | { action: 'pack'; path: string }
  | { action: 'run'; command: string[] }
  | { action: 'send'; url: string; path?: string };

export interface Artifact {
  path: string;
  /** The `--formats` name. */
  format: string;
  /** The command that made it. */
  command: string;
  files: number;
  /** In bytes. A dry run has none. */
  size?: number;
  /** In a run on a workspace: the member that it belongs to. */
  member?: string;
}

/** Where a run's news goes. The command line renders it as text or JSON; the library collects it. */
export interface Reporter {
  step(command: string): void;
  action(action: Action): void;
  artifact(artifact: Artifact): void;
  /** A line of commentary, which `--quiet` hides. */
  note(text: string): void;
  /** A line that the user asked for, which `--quiet` keeps. */
  print(text: string): void;
  warn(text: string): void;
  progress(label: string, done: number, total: number): void;
  /** The user's answer, or undefined at once where nobody can give one. */
  ask?(question: string): Promise<string | undefined>;
  /** The same display for one member of a workspace, which each line names. */
  labelled?(label: () => string): Reporter;
}
