import type { FactKind } from '../api/vocabulary.js';
import {
  distinctEntities,
  entityKey,
  entityNamed,
  THE_USER,
  type EntityName,
} from '../graph/names.js';
import type { Statement } from '../graph/record.js';
import type { Stance } from '../graph/stances.js';
import { polarity } from '../graph/wording.js';
import { sentences } from '../text/sentences.js';
import { isFirm, splitReason } from './clauses.js';
import type { Reading } from './readers/reader.js';
import { namesIn } from './things.js';
import { readUsage } from './usage.js';
import { stancesOfUsage } from './usage-stances.js';
import { valueStances } from './values.js';

/** A rule broken costs most, and what merely happened is soonest out of date. */
export const DEFAULT_RATINGS: Readonly<Record<FactKind, number>> = {
  rule: 0.9,
  decision: 0.8,
  gotcha: 0.75,
  preference: 0.7,
  pattern: 0.65,
  fact: 0.6,
  outcome: 0.5,
};

const RELATIONS: Readonly<Record<FactKind, string>> = {
  rule: 'REQUIRES',
  decision: 'DECIDED',
  gotcha: 'WARNS_OF',
  preference: 'PREFERS',
  pattern: 'FOLLOWS',
  fact: 'RELATES_TO',
  outcome: 'RESULTED_IN',
};

/** Of a long note, only the start is read for names and stances. */
const READ_CHARACTERS = 2_000;

/** Completes a reading: its two ends, what else it names, and the questions that it answers. */
export function toStatement(reading: Reading, project: EntityName): Statement {
  const { kind, text } = reading;
  const head = text.slice(0, READ_CHARACTERS);
  const [opening = head] = sentences(head);
  const takesSides =
    !reading.isVerbatim &&
    !reading.isQuoted &&
    ['fact', 'decision', 'rule', 'preference'].includes(kind) &&
    isFirm(opening);
  const usage =
    takesSides && reading.relation !== 'LOCATED_AT' ? readUsage(opening.slice(0, 500)) : undefined;
  const things = [...(usage?.adopted ?? []), ...(usage?.retired ?? [])];
  const source = reading.source ?? (kind === 'preference' ? THE_USER : project);
  const named = distinctEntities([
    ...things.filter(({ isNamed }) => isNamed).map(({ entity }) => entity),
    ...namesIn(head, !reading.isVerbatim).filter(
      ({ type }) => !reading.isVerbatim || type !== 'File',
    ),
  ]);
  const mentions = named.filter((entity) => entityKey(entity) !== entityKey(source));
  const unnamed =
    things[0] &&
    entityNamed(things[0].entity.name, kind === 'preference' ? 'Preference' : 'Concept');
  const isUse = kind === 'fact' && usage !== undefined && usage.adopted.length > 0;
  return {
    text,
    kind,
    relation: reading.relation ?? (isUse ? 'USES' : RELATIONS[kind]),
    source,
    target:
      reading.target ??
      (things[0]?.isNamed ? things[0].entity : (unnamed ?? mentions[0] ?? project)),
    mentions,
    stances: [
      ...(reading.stances ?? []),
      ...(usage ? stancesOfUsage(usage) : []),
      ...(takesSides && opening === text ? [yesOrNo(text), ...valueStances(text)] : []),
    ],
    rating: reading.rating ?? DEFAULT_RATINGS[kind],
    endsAt: reading.endsAt,
    attributes: reading.attributes,
  };
}

/** Lets "Never squash commits" end "Always squash commits". */
export function yesOrNo(text: string): Stance {
  const { key, isNegative } = polarity(splitReason(text).claim);
  return { question: `holds:${key}`, answer: isNegative ? 'no' : 'yes', purpose: '' };
}
