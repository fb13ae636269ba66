import { basename, join } from 'node:path';
import { folderFrom } from '../folders.js';

export function copilotFolder(): string {
  return folderFrom('COPILOT_HOME', '~/.copilot');
}

export function sessionsFolder(): string {
  return join(copilotFolder(), 'session-state');
}

export function transcriptOf(sessionId: string): string {
  return join(sessionsFolder(), basename(sessionId), 'events.jsonl');
}
