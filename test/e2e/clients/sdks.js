// The tests reach the SDKs through this file, since they are installed beside it.
export { query } from '@anthropic-ai/claude-agent-sdk';
export { Agent, OpenAIProvider, Runner, tool } from '@openai/agents';
export { z } from 'zod';
