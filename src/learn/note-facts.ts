import type { Episode } from '../archive/episodes.js';
import { aliasesOf, type Project } from '../archive/projects.js';
import { findFact } from '../graph/facts.js';
import { link } from '../graph/links.js';
import { projectEntity } from '../graph/names.js';
import { recordStatement, type Recorded, type Statement } from '../graph/record.js';
import type { Store } from '../store/store.js';
import { parseTime } from '../time.js';
import { linkCause, withFilesInProject } from './findings.js';
import { statementOfNote, type Note } from './stored.js';

/** What a note's episode keeps as `metadata.note`, so that its fact can be made from the archive alone. */
export interface NoteFields extends Omit<Note, 'content'> {
  readonly validAt?: string;
  readonly supersedes?: readonly string[];
  readonly causedBy?: readonly string[];
}

export function statementIn(store: Store, note: Episode, project: Project): Statement {
  return withFilesInProject(
    statementOfNote({ ...fieldsOf(note), content: note.content }, projectEntity(project)),
    aliasesOf(store, project, 'path'),
  );
}

/** Enters the fact that a stored note states. */
export function learnFromNote(store: Store, note: Episode, project: Project): Recorded {
  const { kind, importance, validAt = '', supersedes = [], causedBy = [] } = fieldsOf(note);
  const idsOf = (uuids: readonly string[]): number[] =>
    uuids.flatMap((uuid) => findFact(store, uuid)?.id ?? []);
  const recorded = recordStatement(store, statementIn(store, note, project), {
    episode: note,
    validAt: parseTime(validAt) ?? note.saidAt,
    labels: { kind, rating: importance },
    supersedes: idsOf(supersedes),
  });
  for (const id of idsOf(causedBy)) link(store, recorded.fact.id, 'caused_by', id);
  linkCause(store, recorded.fact);
  return recorded;
}

function fieldsOf({ metadata }: Episode): NoteFields {
  return metadata?.note ?? {};
}
