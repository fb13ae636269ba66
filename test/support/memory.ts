import { isAbsolute } from 'node:path';
import { encode } from 'gpt-tokenizer';
import { onTestFinished } from 'vitest';
import { openFacade } from '../../src/memory.js';
import { scratchFolder } from './scratch.js';

/** A memory on a real SQLite file. Background work runs only when a test calls `observe`. */
export function scratchMemory({ home = scratchFolder(), project = scratchFolder('app') } = {}) {
  // Only a power cut could tell the difference, and waiting for the disk is slow.
  const facade = isAbsolute(project)
    ? openFacade({ home }, { folder: project, isDurable: false })
    : openFacade({ home, project }, { isDurable: false });
  onTestFinished(() => facade.memory.close());
  const { memory } = facade;
  return {
    ...memory,
    home,
    project,
    facade,
    observe: facade.observe,
    say: (content, createdAt, threadId) =>
      memory.addMessages({ threadId, messages: [user(content, createdAt)] }),
    index: async (request) => (await memory.getContext(request)).context,
    context: async (query, request) => (await memory.getContext({ query, ...request })).context,
    /** The text of every fact that holds now. */
    facts: async () =>
      (await memory.getUserSummary({ limit: 1000 })).facts.map(({ fact }) => fact).sort(),
    edges: async (query, request) =>
      (await memory.search({ query, scope: 'edges', ...request })).edges,
    found: async (query, request) =>
      (await memory.search({ query, scope: 'episodes', ...request })).episodes.map(
        ({ content }) => content,
      ),
  };
}

export const user = (content, createdAt) => ({ role: 'user', content, createdAt });
export const assistant = (content, createdAt) => ({ role: 'assistant', content, createdAt });

/** By the reference tokenizer, not by ours. */
export const tokens = (text) => encode(text, { disallowedSpecial: new Set() }).length;
