import { homedir } from 'node:os';
import { join } from 'node:path';
import { namesIn, textOfFile } from '../files.js';
import { folderFrom } from '../folders.js';

export function geminiFolder(): string {
  return join(folderFrom('GEMINI_CLI_HOME', homedir()), '.gemini');
}

/** Only these, since logs and tool output lie beside them. */
export function chatFolders(): string[] {
  const projects = join(geminiFolder(), 'tmp');
  return namesIn(projects).map((name) => join(projects, name, 'chats'));
}

/** The folder that a chat ran in, which a file beside its `chats` folder names. */
export function projectRootOf(chatFile: string): string | undefined {
  const project = /^(.*)[\\/]chats[\\/]/.exec(chatFile)?.[1];
  return (project && textOfFile(join(project, '.project_root')).trim()) || undefined;
}
