import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { failureOf, successOf } from '../api/envelope.js';

// Text alone: given `structuredContent` too, Claude Code and Codex drop the text or pass on both.

export function successReply(result: object): CallToolResult {
  return { content: [{ type: 'text', text: JSON.stringify(successOf(result)) }] };
}

export function failureReply(error: unknown): CallToolResult {
  return { isError: true, content: [{ type: 'text', text: JSON.stringify(failureOf(error)) }] };
}
