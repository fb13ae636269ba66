import type { ClientName } from '../api/vocabulary.js';
import { claudeHooks } from './claude-code/hook.js';
import { claudeTranscripts } from './claude-code/transcript.js';
import type { HookDialect, TranscriptFormat } from './client.js';
import { codexHooks } from './codex/hook.js';
import { codexTranscripts } from './codex/transcript.js';
import { cursorHooks } from './cursor/hook.js';
import { cursorTranscripts } from './cursor/transcript.js';

/** Installers are listed apart, in install/installers.ts, so that hooks do not load them. */
export const CLIENTS: Readonly<
  Record<ClientName, { transcripts: TranscriptFormat; hooks: HookDialect }>
> = {
  'claude-code': { transcripts: claudeTranscripts, hooks: claudeHooks },
  codex: { transcripts: codexTranscripts, hooks: codexHooks },
  cursor: { transcripts: cursorTranscripts, hooks: cursorHooks },
};
