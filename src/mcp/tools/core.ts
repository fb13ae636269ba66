import {
  addMessagesRequest,
  forgetRequest,
  getContextRequest,
  getMessagesRequest,
  searchRequest,
  storeRequest,
} from '../../api/requests.js';
import { ADDS, defineTool, READS } from '../tool.js';

export const search = defineTool({
  name: 'memory_search',
  description:
    'Search what was decided, learnt and said in earlier sessions. Use it before asking the user something they may have told you already, and before redoing an investigation.',
  annotations: { title: 'Search memory', ...READS },
  input: searchRequest,
  manual: {
    returns:
      'the list that `scope` names, best first; with no scope, `edges` and `episodes`. The first search adds `index`, unless a hook gave it.',
    notes:
      'Scores lie between 0 and 1. `asOf` picks the facts that held then and anchors "last Tuesday", but hides no episodes; `before` does, and `after` is inclusive. `edgeTypes` takes relations and kinds, `file` a path or the end of one, and `metadata` fields that must be equal. A hit about a file that has since changed or gone lists it in `changedFiles`. [Recall](guides/recall.md) has the rerankers and `explain`.',
  },
  alwaysLoad: true,
  run: (memory, request) => memory.search(request),
});

const getContext = defineTool({
  name: 'memory_get_context',
  description:
    "Get memory as short, dated text. With query: the evidence for that question. With threadId: what that thread was about. With neither: this project's rules, decisions and topics.",
  annotations: { title: 'Get context', ...READS },
  input: getContextRequest,
  manual: {
    returns: '`context`; with `threadId` also `messages` and `facts`.',
    notes:
      '`maxTokens` is a hard cap, counted in o200k. Each part of a `template` takes options, as in `%{edges limit=5 types=[rule, USES]}` or `%{observations types=[pattern]}`.',
  },
  run: (memory, request) => memory.getContext(request),
});

const store = defineTool({
  name: 'memory_store',
  description:
    'Save one lasting decision, rule, preference, gotcha or fact for later sessions, as soon as it is settled. Not for task progress or for what the code already says.',
  annotations: { title: 'Store a fact', ...ADDS },
  input: storeRequest,
  manual: {
    returns: '`uuid`, and the uuids of the facts that it `superseded`.',
    notes:
      'A `kind`, `subject`, `predicate` or `object` that is left out is read from the text. `importance` decides what reaches the index.',
  },
  alwaysLoad: true,
  run: (memory, request) => memory.store(request),
});

const addMessages = defineTool({
  name: 'memory_add_messages',
  description:
    'Archive conversation turns word for word, and learn facts from them. Reuse the returned threadId for later turns.',
  annotations: { title: 'Archive messages', ...ADDS },
  input: addMessagesRequest,
  manual: {
    returns:
      "`threadId`, `messageUuids` in order, and with `returnContext` the thread's `context`.",
    notes: 'A message whose `id` is in its thread already is not stored again.',
  },
  run: (memory, request) => memory.addMessages(request),
});

const getMessages = defineTool({
  name: 'memory_get_messages',
  description:
    "Read a thread's messages, oldest first, or those around a search hit. To read a message that was cut, pass its uuid.",
  annotations: { title: 'Read messages', ...READS },
  input: getMessagesRequest,
  manual: { returns: '`threadId`, `messages` and perhaps `nextOffset`.' },
  run: (memory, request) => memory.getMessages(request),
});

const forget = defineTool({
  name: 'memory_forget',
  description:
    'Permanently delete facts, messages or a thread when the user asks. A query only lists the matches; pass their uuids to delete them.',
  annotations: {
    title: 'Forget',
    readOnlyHint: false,
    destructiveHint: true,
    idempotentHint: true,
    openWorldHint: false,
  },
  input: forgetRequest,
  manual: {
    returns:
      'what was `forgotten`, and the messages that still hold its words as `sources`; or `matches`.',
    notes: '[Privacy](privacy.md#forgetting) says what goes.',
  },
  run: (memory, request) => memory.forget(request),
});

export const CORE_TOOLS = [search, getContext, store, addMessages, getMessages, forget];
