import type { DocumentEntity, DocumentFact } from '../api/documents.js';
import type { Episode } from '../archive/episodes.js';
import { claimsOf } from '../archive/pieces.js';
import type { Project } from '../archive/projects.js';
import { forgottenIn } from '../archive/tombstones.js';
import { evidenceIn } from '../graph/evidence.js';
import type { Fact } from '../graph/facts.js';
import { noteFiles } from '../graph/files.js';
import { link } from '../graph/links.js';
import { recordMention } from '../graph/mentions.js';
import {
  entityNamed,
  fileNamed,
  projectEntity,
  relationName,
  type EntityName,
} from '../graph/names.js';
import { recordStatement } from '../graph/record.js';
import { factIdsAnswering, type Stance } from '../graph/stances.js';
import { settle } from '../graph/timeline.js';
import { statementKey } from '../graph/wording.js';
import type { Store } from '../store/store.js';
import { MEMO_TERM } from './lasting/proposal.js';
import { recordNamed } from './named.js';
import { toStatement } from './statement.js';

/** Enters what a parser found in a piece of a document. Returns how many things that was. */
export function learnFromPiece(
  store: Store,
  piece: Episode,
  project: Project,
  roots: readonly string[],
): number {
  const { facts = [], entities = [] } = claimsOf(store, piece.id);
  const described = entities.map((each) => ({ entity: named(each), attributes: each.attributes }));
  recordNamed(store, described, piece, project);
  const fresh = facts.filter(({ content }) => {
    const key = statementKey(content);
    // The next version of the file will state it again, so it is barred in the whole project.
    return forgottenIn(store, project, 'fact', key) === 0 && !evidenceIn(store, piece.id, key);
  });
  for (const claim of fresh) linkVersions(store, recordClaim(store, claim, piece, project), claim);
  if (fresh.length > 0) noteFiles(store, piece.id, roots);
  return fresh.length + entities.length;
}

function recordClaim(store: Store, claim: DocumentFact, piece: Episode, project: Project): Fact {
  const { content: text, kind = 'fact', subject, predicate, object, files = [], key } = claim;
  const marks = (kindOfMark: string, keys: readonly string[] = []): Stance[] =>
    keys.map((other) => ({ question: `${kindOfMark}:${other}`, answer: '', purpose: '' }));
  const statement = toStatement(
    {
      kind,
      text,
      source: subject && named(subject),
      relation: predicate && relationName(predicate),
      target: object && named(object),
      rating: claim.importance,
      attributes: claim.attributes,
      isVerbatim: !claim.isChoice,
      // A document does not say when it stopped holding. Its successor's date does, if there is one.
      endsAt: claim.hasEnded ? Math.max(piece.ingestedAt, piece.saidAt + 1) : undefined,
      stances: [
        ...marks('record', key === undefined ? [] : [key]),
        ...noteStances(claim),
        ...marks('replaces', claim.replaces),
        ...marks('replaced-by', claim.replacedBy),
      ],
    },
    projectEntity(project),
  );
  for (const end of [subject, object])
    if (end?.attributes) recordMention(store, named(end), piece, end.attributes);
  return recordStatement(
    store,
    { ...statement, mentions: [...statement.mentions, ...files.map(fileNamed)] },
    { episode: piece, validAt: piece.saidAt },
  ).fact;
}

/** An agent's note as it stands now replaces what a transcript showed being written to it. */
function noteStances({ key, content }: DocumentFact): Stance[] {
  const questions = key?.startsWith(MEMO_TERM) ? [key, `${key} rule`] : [];
  return questions.map((question) => ({ question, answer: statementKey(content), purpose: '' }));
}

/** Either of two records may be the one that says which replaces which, and either may come first. */
function linkVersions(store: Store, fact: Fact, claim: DocumentFact): void {
  const { key, replaces = [], replacedBy = [] } = claim;
  const marked = (mark: string, keys: readonly (string | undefined)[]): number[] =>
    keys.flatMap((each) =>
      each === undefined ? [] : factIdsAnswering(store, fact.projectId, `${mark}:${each}`),
    );
  const older = [...marked('record', replaces), ...marked('replaced-by', [key])];
  const newer = [...marked('record', replacedBy), ...marked('replaces', [key])];
  for (const id of older) link(store, fact.id, 'supersedes', id);
  for (const id of newer) link(store, id, 'supersedes', fact.id);
  if (older.length + newer.length > 0) settle(store, [...older, fact.id]);
}

function named({ name, type }: DocumentEntity): EntityName {
  return type === 'File' ? fileNamed(name) : entityNamed(name, type);
}
