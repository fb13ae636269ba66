import { episodeRange, threadIdOf } from '../archive/addresses.js';
import { otherAuthor, type Episode } from '../archive/episodes.js';
import { GLOBAL_PROJECT_ID, projectById, type Project } from '../archive/projects.js';
import { forgottenIn, isForgotten } from '../archive/tombstones.js';
import type { EvidenceOrigin } from '../graph/evidence.js';
import { factById, factsById, type Fact } from '../graph/facts.js';
import { noteFiles } from '../graph/files.js';
import { lastFactStatedIn, link } from '../graph/links.js';
import { fileNamed, projectEntity, type EntityName } from '../graph/names.js';
import { savePattern } from '../graph/patterns.js';
import { recordStatement, type Statement } from '../graph/record.js';
import { statementKey } from '../graph/wording.js';
import { stableUuid } from '../store/ids.js';
import { factIndex } from '../store/keyword-index.js';
import type { Store } from '../store/store.js';
import { contentTerms } from '../text/stop-words.js';
import { MINUTE } from '../time.js';
import { splitReason } from './clauses.js';
import type { Reading } from './readers/reader.js';
import { toStatement } from './statement.js';

/** A fact, with the episode that shows it. */
export interface Finding {
  readonly reading: Reading;
  readonly episode: Episode;
  /** If not when the episode was said. */
  readonly validAt?: number;
  readonly origin?: EvidenceOrigin;
}

const FEWEST_TERMS_OF_A_CAUSE = 3;
const EVERYWHERE =
  /\b(?:(?:in|for|across) (?:all(?: of)?(?: my| our| their)?|every|any) (?:project|repo|repository|repositorie)s?)\b/i;

export function statementOf(
  reading: Reading,
  project: Project,
  roots: readonly string[],
): Statement {
  return withFilesInProject(toStatement(reading, projectEntity(project)), roots);
}

export function withFilesInProject(statement: Statement, roots: readonly string[]): Statement {
  const { source, target, mentions } = statement;
  return {
    ...statement,
    source: inProject(source, roots),
    target: inProject(target, roots),
    mentions: mentions.map((entity) => inProject(entity, roots)),
  };
}

/** A file inside the project has one name, whichever clone or worktree it was seen in. */
export function inProject(entity: EntityName, roots: readonly string[]): EntityName {
  if (entity.type !== 'File') return entity;
  const root = roots
    .map((path) => `${fileNamed(path).name}/`)
    .sort((a, b) => b.length - a.length)
    .find((path) => entity.name.startsWith(path));
  return root ? fileNamed(entity.name.slice(root.length) || entity.name) : entity;
}

/** A free-standing graph keeps all that is put in it; from a workplace, some facts hold everywhere. */
export function recordFinding(
  store: Store,
  { reading, episode, validAt = episode.saidAt, origin }: Finding,
  project: Project,
  roots: readonly string[],
): Fact | undefined {
  const key = statementKey(reading.text);
  // What commands show, they will show again, so such a fact is barred in the whole project.
  if (
    isForgotten(store, ['fact', episode.uuid, key]) ||
    (reading.isVerbatim && forgottenIn(store, project, 'fact', key) > 0)
  )
    return undefined;
  const isGlobal =
    roots.length > 0 &&
    otherAuthor(episode) === undefined &&
    episode.provenance === 'user' &&
    (reading.isPersonal || EVERYWHERE.test(reading.text));
  const home = (isGlobal && projectById(store, GLOBAL_PROJECT_ID)) || project;
  const previous = lastFactStatedIn(store, episodeRange(threadIdOf(episode.id))[0], episode.id);
  const { fact } = recordStatement(store, statementOf(reading, home, roots), {
    episode: { ...episode, projectId: home.id },
    validAt,
    origin,
  });
  // In an import, the file as it is now says nothing of how it was then. A remote caller's paths are never opened.
  if (episode.author === undefined && Date.now() - episode.saidAt < MINUTE)
    noteFiles(store, episode.id, roots);
  if (previous !== undefined && !reading.isVerbatim && factById(store, previous))
    link(store, fact.id, 'follows', previous);
  linkCause(store, fact);
  if (reading.pattern)
    savePattern(store, project.id, {
      uuid: patternUuidOf(fact),
      name: reading.pattern,
      category: 'recurring',
      priority: 1,
      saidAt: episode.saidAt,
      episodeIds: [episode.id],
      summary: fact.text,
    });
  return fact;
}

export function patternUuidOf({ uuid }: Fact): string {
  return stableUuid('pattern', uuid);
}

/** When a fact's reason is itself a known fact, the one was caused by the other. */
export function linkCause(store: Store, fact: Fact): void {
  const terms = [...new Set(contentTerms(splitReason(fact.text.slice(0, 1_000)).reason))];
  if (terms.length < FEWEST_TERMS_OF_A_CAUSE) return;
  const cause = factsById(store, factIndex.find(store, [terms]).slice(-20)).findLast(
    (other) =>
      other.projectId === fact.projectId &&
      other.id !== fact.id &&
      !splitReason(other.text.slice(0, 1_000)).reason,
  );
  if (cause) link(store, fact.id, 'caused_by', cause.id);
}
