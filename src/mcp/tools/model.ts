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
    manual: {
      returns: '`lessons`.',
      notes:
        'It finds more with a [language model](guides/language-model.md), for which it waits up to 50 seconds.',
    },
    run: (memory, request) => memory.distill(request),
  }),
  defineTool({
    name: 'memory_extract',
    description:
      "Fill typed fields from a thread's last messages, and list those still missing. Needs a language model.",
    annotations: { title: 'Extract fields', ...READS },
    input: extractRequest,
    manual: {
      returns: '`data`, `missing` and `invalid`.',
      notes:
        '[Fields](guides/language-model.md#fields) has the types. It waits for the model up to 50 seconds.',
    },
    run: (memory, request) => memory.extract(request),
  }),
  defineTool({
    name: 'memory_classify',
    description: "Pick the one label that fits a thread's last messages. Needs a language model.",
    annotations: { title: 'Classify a thread', ...READS },
    input: classifyRequest,
    manual: { returns: '`label`.', notes: 'It waits for the model up to 50 seconds.' },
    run: (memory, request) => memory.classify(request),
  }),
  defineTool({
    name: 'memory_set_ontology',
    description:
      "Replace the project's custom entity and edge types, up to 20 of each. They apply to what a language model reads from now on.",
    annotations: { title: 'Set custom types', ...ADDS, idempotentHint: true },
    input: setOntologyRequest,
    manual: {
      returns: '`entityTypes` and `edgeTypes`.',
      notes: '[Custom types](guides/language-model.md#custom-types) has an example.',
    },
    run: (memory, request) => memory.setOntology(request),
  }),
];
