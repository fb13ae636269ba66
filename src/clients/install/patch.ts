/** How a client is to start us. */
export interface Launch {
  readonly node: string;
  readonly script: string;
  readonly home: string;
}

export interface ServerEntry {
  readonly command: string;
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

/** Our part of one of a client's files. Each function takes its text, and throws if that cannot be parsed. */
export interface Patch {
  readonly path: string;
  /** What it adds, for a person. */
  readonly adds: string;
  /** Returns the same text if our part is there and current. */
  apply(text: string): string;
  /** `original` is the file as it was before we first changed it, if it existed. */
  revert(text: string, original: string | undefined): string;
  /** Whether any of our part is there, current or not. */
  isPresent(text: string): boolean;
  /** For a server: the entry under our name, be it ours or the user's own. */
  entry?(text: string): ServerEntry | undefined;
}

export type ServerPatch = Required<Patch>;

export const SERVER_NAME = 'threadlore';

/** Whether a command line, or its words joined, runs our installed copy. */
export function runsOurCopy(command: string): boolean {
  return /threadlore[\\/]+runtime[\\/]+bin[\\/]+threadlore\.js/.test(command);
}

export function turnsHooksOff(settings: string): boolean {
  return /"disableAllHooks"\s*:\s*true/.test(settings);
}
