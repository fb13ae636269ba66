import { threadIdOf } from '../archive/addresses.js';
import { episodesById, otherAuthor, type Provenance } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { PULLED } from '../archive/sightings.js';
import { threadById } from '../archive/threads.js';
import { entitiesById } from '../graph/entities.js';
import { firstEvidence, type Evidence, type EvidenceOrigin } from '../graph/evidence.js';
import { entityIdsOf, factById } from '../graph/facts.js';
import { linkedFrom } from '../graph/links.js';
import type { EntityName } from '../graph/names.js';
import { isTopicStance, stancesOf } from '../graph/stances.js';
import type { Store } from '../store/store.js';
import { statementIdOf, unsentEntries, type Entry } from './ledger.js';
import { hasText, THIS_PROJECT, type EpisodeBody, type StatementBody } from './records.js';
import type { Stream } from './streams.js';

// What leaves this machine.

export type OwnEvidence = Evidence & { readonly origin: EvidenceOrigin };

interface Note {
  readonly topic?: string;
  /** On a note that stands in for a message. */
  readonly learntFrom?: Provenance;
}

const PAGE = { records: 1_000, characters: 4 * 2 ** 20 } as const;

const parsed = (json: string | null): Record<string, unknown> | undefined =>
  json === null ? undefined : (JSON.parse(json) as Record<string, unknown>);

/** Such a path means nothing on another machine, and may give away other work. */
function isOutsideProject({ name, type }: EntityName): boolean {
  return type === 'File' && /^(?:[/~]|\.\.\/|[a-z]:)/i.test(name);
}

/** The fact as it stands, and nothing else of the message that stated it. */
export function statementBody(store: Store, stream: Stream, evidence: OwnEvidence): StatementBody {
  const [fact, [episode]] = [
    factById(store, evidence.factId),
    episodesById(store, [evidence.episodeId]),
  ];
  if (!fact || !episode) throw new Error('Evidence outlived its fact or its episode.');
  const ownName = projectById(store, stream.projectId)?.name;
  // Other replicas would refuse the whole fact for one blank name, such as that of the file "./".
  const portable = (ids: readonly number[]): EntityName[] =>
    entitiesById(store, ids).map(({ name, type }) =>
      (type === 'Project' && name === ownName) || !hasText(name) ? THIS_PROJECT : { name, type },
    );
  const ends = [fact.sourceId, fact.targetId];
  const [source = THIS_PROJECT, target = source] = portable(ends);
  const note = episode.provenance === 'note' ? (episode.metadata?.note as Note) : undefined;
  const isAgentsNote = episode.toolCall?.filesChanged !== undefined;
  const isFirst = firstEvidence(store, fact.id)?.id === evidence.id;
  return {
    author: otherAuthor(episode) ?? stream.author,
    episode: episode.uuid,
    provenance: note?.learntFrom ?? (isAgentsNote ? 'assistant' : episode.provenance),
    origin: evidence.origin,
    validAt: evidence.validAt,
    turn: evidence.turn,
    text: fact.text,
    kind: fact.kind,
    relation: fact.relation,
    // A topic that the fact has from another note must go when that one is forgotten.
    topic: (note ? note.topic?.trim() : fact.topic) || undefined,
    rating: fact.rating,
    endsAt: (isFirst && fact.endsAt) || undefined,
    attributes: parsed(fact.attributes),
    source,
    target,
    mentions: portable(entityIdsOf(store, fact.id).filter((id) => !ends.includes(id))).filter(
      (entity) => !isOutsideProject(entity),
    ),
    stances: stancesOf(store, fact.id).filter((stance) => !isTopicStance(stance)),
    causes: linkedFrom(store, fact.id, 'caused_by').flatMap(
      (id) => statementIdOf(store, stream, firstEvidence(store, id)?.id ?? 0) ?? [],
    ),
  };
}

function episodeBody(store: Store, stream: Stream, id: number): EpisodeBody {
  const [[episode], thread] = [episodesById(store, [id]), threadById(store, threadIdOf(id))];
  if (!episode || !thread) throw new Error('A record outlived its episode.');
  const { type, role, provenance, name, subagent, learn, saidAt, toolCall, metadata } = episode;
  // The record's type has no room for notes and documents, which are never collected.
  return {
    author: otherAuthor(episode) ?? stream.author,
    thread: {
      name: thread.name,
      kind: thread.kind,
      source: thread.source,
      metadata: parsed(thread.metadata),
    },
    type,
    role,
    provenance,
    name,
    subagent,
    learn,
    saidAt,
    toolCall,
    metadata,
    seenBy: episode.seenBy & ~PULLED,
    content: episode.content,
  } as EpisodeBody;
}

/** The next unsent records, each with its body unless it is forgotten. */
export function nextToSend(store: Store, stream: Stream): Entry[] {
  const page: Entry[] = [];
  let characters = 0;
  for (const entry of unsentEntries(store, stream, PAGE.records)) {
    const body =
      entry.kind === 'episode' && entry.rowId !== null
        ? JSON.stringify(episodeBody(store, stream, entry.rowId))
        : entry.body;
    page.push({ ...entry, body });
    characters += body?.length ?? 0;
    if (characters > PAGE.characters) break;
  }
  return page;
}
