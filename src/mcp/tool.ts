import type { Tool as ToolListing, ToolAnnotations } from '@modelcontextprotocol/sdk/types.js';
import * as z from 'zod';
import type { Memory } from '../api/memory.js';

/** Markdown for docs/tools.md. A model never sees it, so it costs no tokens. */
interface Manual {
  readonly returns: string;
  readonly notes?: string;
}

interface ToolDefinition<Schema extends z.ZodType> {
  readonly name: string;
  readonly description: string;
  readonly annotations: ToolAnnotations;
  readonly input: Schema;
  readonly manual: Manual;
  /** Claude Code hides a tool until the model searches for it, unless it is marked so. */
  readonly alwaysLoad?: boolean;
  readonly run: (memory: Memory, request: z.input<Schema>) => Promise<object>;
}

export interface Tool {
  readonly name: string;
  readonly manual: Manual;
  readonly listing: () => ToolListing;
  readonly run: (memory: Memory, request: unknown) => Promise<object>;
}

// Codex runs a tool unasked only if it is read-only, or neither destructive nor open-world.
export const READS = { readOnlyHint: true, openWorldHint: false } as const;
export const ADDS = { readOnlyHint: false, destructiveHint: false, openWorldHint: false } as const;

export function defineTool<Schema extends z.ZodType>(definition: ToolDefinition<Schema>): Tool {
  const { name, description, annotations, input, manual, alwaysLoad, run } = definition;
  return {
    name,
    manual,
    listing: () => ({
      name,
      description,
      annotations,
      inputSchema: inputSchema(input),
      ...(alwaysLoad && { _meta: { 'anthropic/alwaysLoad': true } }),
    }),
    // The facade checks the request against this same schema.
    run: (memory, request) => run(memory, request as z.input<Schema>),
  };
}

/** Bounds cost tokens in every session and some clients drop them, so descriptions carry them. */
const UNLISTED = [
  '$schema',
  'minimum',
  'maximum',
  'minItems',
  'maxItems',
  'maxLength',
  'additionalProperties',
  'propertyNames',
];

function inputSchema(input: z.ZodType): ToolListing['inputSchema'] {
  const { properties, required, $defs } = z.toJSONSchema(input, {
    io: 'input',
    override: ({ jsonSchema }) => UNLISTED.forEach((key) => delete jsonSchema[key]),
  });
  return {
    type: 'object',
    properties: properties as Record<string, object>,
    ...(required && { required }),
    ...($defs && { $defs }),
  };
}
