import { loadedDocuments } from '../archive/documents.js';
import { Injections } from '../archive/injections.js';
import { threadNamed } from '../archive/threads.js';
import type { HookEvent } from '../clients/client.js';
import { clientNamed } from '../clients/clients.js';
import type { Entry } from '../clients/entry.js';
import { withExamples } from '../recall/categories.js';
import { Filters } from '../recall/filters.js';
import { withInflections } from '../recall/inflections.js';
import { analyseQuery } from '../recall/query.js';
import type { Search } from '../recall/search.js';
import { EFFORT } from '../recall/weights.js';
import { Layout } from '../routing/layout.js';
import { Loaded } from '../routing/loaded.js';
import type { Answer } from './hook-answer.js';
import { branchOf, checkoutOf, fileChangesFor, scopeOf, targetOfSession } from './scope.js';
import type { Workspace } from './session.js';

const UNASKED_SIZE = { tokens: 500, bytes: 4_000 } as const;

/** What `fill` finds for some words that this session has not been told. From then on it has. */
export function recallUnasked(
  workspace: Workspace,
  event: HookEvent,
  { caption, words }: { readonly caption: string; readonly words: string },
  fill: (search: Search, layout: Layout, told: Injections) => void,
): Answer {
  const { store } = workspace;
  if (words === '') return {};
  const layout = new Layout(UNASKED_SIZE, caption);
  const told = new Injections(store, event.threadId);
  store.read(() => fill(lightSearch(workspace, event, words), layout, told));
  if (layout.isEmpty) return {};
  const text = layout.toString();
  told.save({ event: event.type ?? 'message', text });
  return { context: text, recalled: told.recalled };
}

/** No hook's payload names the branch, and some clients' transcripts do not either. */
export function onItsBranch(workspace: Workspace, entry: Entry): Entry {
  return entry.cwd === undefined ? entry : { ...entry, branch: branchOf(workspace) };
}

/** A search of other threads that loads nothing heavy: no dates and no walk through the graph. */
export function lightSearch(workspace: Workspace, event: HookEvent, words: string): Search {
  const { store } = workspace;
  const { projectIds } = scopeOf(workspace, targetOfSession(workspace, event));
  const loaded = new Loaded(store, () => checkoutOf(workspace, projectIds[0] ?? 0));
  const reader = clientNamed(workspace.source);
  // The model has this thread, and its client's instruction files, before it already.
  const exceptThreadIds = [
    threadNamed(store, event.threadId)?.id ?? 0,
    ...loadedDocuments(store, projectIds)
      .filter((document) => loaded.hasFile(reader, document))
      .map(({ threadId }) => threadId),
  ];
  return {
    store,
    view: { projectIds, at: Date.now() },
    query: withExamples(
      store,
      withInflections(
        store,
        analyseQuery(words, () => false),
      ),
      projectIds,
    ),
    filters: new Filters(store, { exceptThreadIds }, projectIds),
    near: { entities: new Map(), facts: new Map() },
    followsWalk: false,
    threadKinds: ['conversation', 'data'],
    isLoaded: (fact) => loaded.bySource([reader], fact).length > 0,
    effort: EFFORT.hook,
    files: fileChangesFor(workspace),
  };
}
