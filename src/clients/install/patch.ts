import type { ClientName } from '../../api/vocabulary.js';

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

export interface Installer {
  readonly name: ClientName;
  readonly title: string;
  /** Any of these files or folders, or the program on the PATH, shows that it is installed. */
  readonly traces: () => string[];
  readonly program: string;
  server(launch: Launch): Required<Patch>;
  hooks(launch: Launch): Patch;
  /** What the user must do before it works. */
  readonly nextStep: string;
}

export const SERVER_NAME = 'threadlore';

/** The home is pinned in both, because Codex gives hooks the user's environment and servers not. */
export function serverEntry({ node, script, home }: Launch): ServerEntry {
  return { command: node, args: [script, 'serve'], env: { THREADLORE_HOME: home } };
}

export function hookWords({ node, script, home }: Launch, client: ClientName): string[] {
  return [node, script, 'hook', client, '--home', home];
}

/** Whether a command line, or its words joined, runs our installed copy. */
export function runsOurCopy(command: string): boolean {
  return /threadlore[\\/]+runtime[\\/]+bin[\\/]+threadlore\.js/.test(command);
}

export function turnsHooksOff(settings: string): boolean {
  return /"disableAllHooks"\s*:\s*true/.test(settings);
}
