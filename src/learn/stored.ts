import type { FactKind } from '../api/vocabulary.js';
import {
  entityKey,
  entityNamed,
  fileNamed,
  relationName,
  THE_USER,
  type EntityName,
} from '../graph/names.js';
import type { Statement } from '../graph/record.js';
import { withoutLeadIn } from './clauses.js';
import { firstReading } from './extract.js';
import { exclusiveStances } from './readers/person.js';
import { toStatement } from './statement.js';
import { namesIn } from './things.js';
import { readUsage } from './usage.js';
import { stancesOfUsage } from './usage-stances.js';

/** A fact as `memory_store` takes it. */
export interface Note {
  readonly content: string;
  readonly kind?: FactKind;
  readonly topic?: string;
  readonly subject?: string;
  readonly predicate?: string;
  readonly object?: string;
  readonly files?: readonly string[];
  readonly importance?: number;
}

const LONGEST_READ = 400;

/** A note keeps its words. What the caller left out is read from them, as from a message. */
export function statementOfNote(note: Note, project: EntityName): Statement {
  const text = note.content.trim();
  const read =
    text.length <= LONGEST_READ
      ? firstReading(withoutLeadIn(text), { speaker: THE_USER, isBrief: true })
      : undefined;
  const kind = note.kind ?? read?.kind ?? 'fact';
  const relation = note.predicate ? relationName(note.predicate) : read?.relation;
  const isAboutPerson =
    relation !== undefined && /^(?:WORKS_|LIVES_IN|REPORTS_TO|EMPLOYED_BY)/.test(relation);
  const source = note.subject
    ? endNamed(note.subject, project, isAboutPerson ? 'Person' : 'Concept', read?.source)
    : read?.source;
  const target = note.object
    ? endNamed(note.object, project, 'Concept', read?.target)
    : read?.target;
  const stances = [
    ...(read?.stances ?? []),
    ...(source && relation && note.object && target
      ? exclusiveStances(source, relation, entityKey(target))
      : []),
  ];
  const statement = toStatement({ kind, text, relation, source, target, stances }, project);
  return {
    ...statement,
    topic: note.topic?.trim(),
    rating: note.importance ?? statement.rating,
    mentions: [...statement.mentions, ...(note.files ?? []).map(fileNamed)],
    stances: [...statement.stances, ...impliedUse(note, statement)],
  };
}

/** "npm" under the topic "package manager" says that npm is in use, though it has no verb. */
function impliedUse(
  note: Note,
  { kind, text, relation, target, stances }: Statement,
): Statement['stances'] {
  if (stances.some(({ question }) => question.startsWith('uses:')) || text.length > LONGEST_READ)
    return [];
  if (relation === 'USES' && note.object)
    return stancesOfUsage(readUsage(`We use \`${target.name}\``));
  const products = namesIn(`is ${text}`, false).filter(({ type }) => type !== 'File');
  const answer =
    /^(?:(?:the|our) ([\w -]{1,40}) is |.{0,60}(?: is|:) )?[\w.+#-]+(?: [\w.]+)?\.?$/i.exec(text);
  const role = answer ? (note.topic ?? answer[1]) : undefined;
  const isAnswer =
    role !== undefined && ['fact', 'decision'].includes(kind) && products.length === 1;
  return isAnswer ? stancesOfUsage(readUsage(`We use \`${products[0]?.name}\` for ${role}`)) : [];
}

function endNamed(
  name: string,
  project: EntityName,
  guess: EntityName['type'],
  read?: EntityName,
): EntityName {
  if (/^(?:we|(?:the |this )?project)$/i.test(name.trim())) return project;
  const entity = entityNamed(name, guess);
  return read && entityKey(read) === entityKey(entity) ? read : entity;
}
