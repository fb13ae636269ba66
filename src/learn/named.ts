import type { Episode } from '../archive/episodes.js';
import type { Project } from '../archive/projects.js';
import { forgottenIn } from '../archive/tombstones.js';
import { recordMention } from '../graph/mentions.js';
import { distinctEntities, entityKey, fileNamed, type EntityName } from '../graph/names.js';
import type { Store } from '../store/store.js';
import { inProject } from './findings.js';
import { proseOf } from './own-words.js';
import { recordsIn } from './records.js';
import { namesIn } from './things.js';

export interface Named {
  readonly entity: EntityName;
  readonly attributes?: Readonly<Record<string, unknown>>;
}

const NAMED_IN_FIRST_CHARACTERS = 4_000;

/** The entities that the rules find in an episode. */
export function namedIn(
  { type, provenance, content, toolCall }: Episode,
  roots: readonly string[],
): Named[] {
  if (provenance === 'withdrawn') return [];
  // An assistant lists many things that the project has nothing to do with.
  const isOwn = type !== 'json' && ['user', 'script', 'data'].includes(provenance);
  const spoken = isOwn
    ? proseOf(content.slice(0, NAMED_IN_FIRST_CHARACTERS)).flatMap((sentence) =>
        namesIn(sentence, false),
      )
    : [];
  const files = [...(toolCall?.filesChanged ?? []), ...(toolCall?.filesRead ?? [])].map(fileNamed);
  const names = distinctEntities([...spoken, ...files].map((entity) => inProject(entity, roots)));
  return [...(type === 'json' ? recordsIn(content) : []), ...names.map((entity) => ({ entity }))];
}

/** Returns the entities' ids. A forgotten one comes back only when it is spoken of again. */
export function recordNamed(
  store: Store,
  named: readonly Named[],
  episode: Episode,
  project: Project,
): number[] {
  return named
    .filter(
      ({ entity }) => forgottenIn(store, project, 'entity', entityKey(entity)) < episode.ingestedAt,
    )
    .map(({ entity, attributes }) => recordMention(store, entity, episode, attributes));
}
