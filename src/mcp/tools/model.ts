import {
  classifyRequest,
  distillRequest,
  extractRequest,
  setOntologyRequest,
} from '../../api/requests.js';
import { ADDS, defineTool, READS } from '../tool.js';

/** Those that use the language model, or steer it. */
export const MODEL_TOOLS = [
  defineTool({
    name: 'memory_distill',
    description:
      'Draw lessons on how to work with this user from a thread, and keep them as rules. Call it when a session ends.',
    annotations: { title: 'Distil lessons', ...ADDS, idempotentHint: true },
    input: distillRequest,
    run: (memory, request) => memory.distill(request),
  }),
  defineTool({
    name: 'memory_extract',
    description:
      "Fill typed fields from a thread's last messages, and list those still missing. Needs a language model.",
    annotations: { title: 'Extract fields', ...READS },
    input: extractRequest,
    run: (memory, request) => memory.extract(request),
  }),
  defineTool({
    name: 'memory_classify',
    description: "Pick the one label that fits a thread's last messages. Needs a language model.",
    annotations: { title: 'Classify a thread', ...READS },
    input: classifyRequest,
    run: (memory, request) => memory.classify(request),
  }),
  defineTool({
    name: 'memory_set_ontology',
    description:
      "Replace the project's custom entity and edge types, up to 20 of each. They apply to what a language model reads from now on.",
    annotations: { title: 'Set custom types', ...ADDS, idempotentHint: true },
    input: setOntologyRequest,
    run: (memory, request) => memory.setOntology(request),
  }),
];
