import * as z from 'zod';
import { content, name, project } from './fields.js';
import { EVENT_TYPES } from './vocabulary.js';

export const agentEvent = z.strictObject({
  type: z.enum(EVENT_TYPES),
  threadId: name,
  project,
  /** Who speaks, if not the store's owner. It needs `project`, and then nothing outside that is read or written. */
  user: name.optional(),
  /** The folder that the agent works in. It picks the project, unless one is pinned or given. */
  cwd: name.optional(),
  /** Of the turn or the tool call. It makes a repeat safe. */
  id: name.optional(),
  /** The agent's name. In a handoff, the one that hands over. */
  agent: name.optional(),
  /** The agent that takes over. */
  to: name.optional(),
  /** The id of the subagent that this comes from. Its prompts are not the user's words. */
  subagent: name.optional(),
  role: z.enum(['user', 'assistant']).optional(),
  /** A message's words, or what an error says. */
  content: content.optional(),
  tool: z
    .strictObject({
      name,
      input: z.unknown().optional(),
      output: z.string().optional(),
      exitCode: z.int().optional(),
      hasFailed: z.boolean().optional(),
    })
    .optional(),
  usage: z.strictObject({ inputTokens: z.number(), outputTokens: z.number() }).optional(),
  /** A session starts again after a resume or a compaction. */
  isContinued: z.boolean().optional(),
});

export type AgentEvent = z.input<typeof agentEvent>;
export type AgentListener = (event: AgentEvent) => unknown;
