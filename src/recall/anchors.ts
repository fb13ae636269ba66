import { entitiesNamed, filesAt, type Entity } from '../graph/entities.js';
import { seenIn } from '../graph/mentions.js';
import { entityNamed, isFilePath } from '../graph/names.js';
import { topicsOf } from '../routing/digest.js';
import type { Store } from '../store/store.js';
import { isStopWord } from '../text/stop-words.js';

const MOST_WORDS = 100;
const LONGEST_NAME_IN_WORDS = 4;
const MOST_FILES = 3;
const TOPIC_MATES = 3;

export interface Anchors {
  /** The entities that the question names, in any spelling. */
  readonly named: readonly Entity[];
  /** The leading entities of the Layer 0 topics that those belong to. */
  readonly related: readonly Entity[];
}

/** Where the walk through the graph starts. */
export function findAnchors(store: Store, text: string, projectIds: readonly number[]): Anchors {
  const words = text
    .split(/\s+/, MOST_WORDS)
    .map((word) => word.slice(0, 300).replace(/^[("'`]+|(?:['’]s)?[.,;:!?"'`)]{0,4}$/g, ''))
    .filter(Boolean);
  const phrases = words.flatMap((word, at) =>
    isStopWord(word)
      ? []
      : Array.from({ length: LONGEST_NAME_IN_WORDS }, (_, extra) =>
          words.slice(at, at + extra + 1).join(' '),
        ),
  );
  const files = words
    .filter(isFilePath)
    .slice(0, MOST_FILES)
    .flatMap((path) => filesAt(store, path).slice(0, MOST_FILES));
  const candidates = [
    ...entitiesNamed(
      store,
      phrases.map((phrase) => entityNamed(phrase)),
    ),
    ...files,
  ];
  const named = seenIn(store, candidates, projectIds).filter(
    ({ type }) => type !== 'User' && type !== 'Project',
  );
  if (named.length === 0) return { named, related: [] };

  const ids = new Set(named.map(({ id }) => id));
  const topics = topicsOf(store, projectIds).filter((members) =>
    members.some(({ id }) => ids.has(id)),
  );
  return {
    named,
    related: topics.flatMap((members) =>
      members.filter(({ id }) => !ids.has(id)).slice(0, TOPIC_MATES),
    ),
  };
}
