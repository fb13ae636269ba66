// Adapters for agent SDKs. They know the SDKs only by shape, so neither is a dependency.

export { claudeAgentHooks } from './claude.js';
export type { AdapterOptions } from './emitter.js';
export { withMemory, type Remembering } from './openai.js';
