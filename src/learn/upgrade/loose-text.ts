import { threadIdOf } from '../../archive/addresses.js';
import { maskStrings, type Mask } from '../../archive/masking/echoes.js';
import { redact, redactFields } from '../../archive/redact.js';
import type { Store } from '../../store/store.js';

// The columns that hold users' text and are in no index, so that they can be masked where they lie.

interface Column {
  readonly table: string;
  readonly name: string;
  readonly isJson?: true;
  /** Picks the rows that may have been made from one episode. */
  readonly ofEpisode?: string;
}

const OF_ITS_FACTS = 'IN (SELECT fact_id FROM evidence WHERE episode_id = @id)';
const COLUMNS: readonly Column[] = [
  { table: 'threads', name: 'title', ofEpisode: 'id = @threadId' },
  { table: 'threads', name: 'metadata', isJson: true },
  { table: 'documents', name: 'title', ofEpisode: 'thread_id = @threadId' },
  { table: 'pieces', name: 'claims', isJson: true, ofEpisode: 'id = @id' },
  { table: 'pieces', name: 'context' },
  { table: 'facts', name: 'attributes', isJson: true, ofEpisode: `id ${OF_ITS_FACTS}` },
  { table: 'mentions', name: 'attributes', isJson: true, ofEpisode: 'episode_id = @id' },
  { table: 'endings', name: 'topic' },
  { table: 'summaries', name: 'text' },
  { table: 'injected', name: 'text' },
  { table: 'batches', name: 'metadata', isJson: true },
  { table: 'batch_items', name: 'episode', isJson: true },
  {
    table: 'shared',
    name: 'body',
    isJson: true,
    ofEpisode: "kind = 'statement' AND row_id IN (SELECT id FROM evidence WHERE episode_id = @id)",
  },
];

/** Returns whether anything changed. */
export function remaskLooseText(store: Store): boolean {
  const ofJson = (json: string): string => JSON.stringify(redactFields(JSON.parse(json)));
  return COLUMNS.map((each) =>
    rewrite(store, each, each.isJson ? ofJson : redact, 'TRUE'),
  ).includes(true);
}

export function remaskLooseTextOf(store: Store, id: number, mask: Mask): void {
  const ofJson = (json: string): string => JSON.stringify(maskStrings(JSON.parse(json), mask));
  for (const each of COLUMNS)
    if (each.ofEpisode)
      rewrite(store, each, each.isJson ? ofJson : mask, each.ofEpisode, {
        id,
        threadId: threadIdOf(id),
      });
}

function rewrite(
  store: Store,
  { table, name }: Column,
  masked: Mask,
  where: string,
  values: object = {},
): boolean {
  const changes = store
    .column<string>(
      `SELECT DISTINCT ${name} FROM ${table} WHERE ${name} IS NOT NULL AND ${where}`,
      values,
    )
    .map((was) => ({ was, is: masked(was) }))
    .filter(({ was, is }) => was !== is);
  for (const change of changes)
    store.run(`UPDATE ${table} SET ${name} = @is WHERE ${name} = @was AND ${where}`, {
      ...values,
      ...change,
    });
  return changes.length > 0;
}
