import { threadIdOf } from '../../archive/addresses.js';
import { episodesBefore } from '../../archive/episodes.js';
import { aliasesOf, type Project } from '../../archive/projects.js';
import { raiseDoubt } from '../../graph/doubts.js';
import { factById, type Fact } from '../../graph/facts.js';
import { link } from '../../graph/links.js';
import { recordMention } from '../../graph/mentions.js';
import {
  entityKey,
  entityNamed,
  projectEntity,
  relationName,
  THE_USER,
  type EntityName,
} from '../../graph/names.js';
import type { Store } from '../../store/store.js';
import { oneLine } from '../../text/clip.js';
import { DAY, parseTime } from '../../time.js';
import { asSentence } from '../clauses.js';
import { inProject, recordFinding } from '../findings.js';
import { ownSentences } from '../own-words.js';
import type { Reading } from '../readers/reader.js';
import { DEFAULT_RATINGS } from '../statement.js';
import { isFromWork } from '../work.js';
import type { ShownMessage } from './batch.js';
import { matchEntity, restated } from './matching.js';
import { cited } from './numbering.js';
import { readsAsAnOrder } from './orders.js';
import type { StudyReply } from './prompts.js';
import { LEAST_SHARE, quotes, reverses, Source } from './support.js';
import type { Typing } from './typing.js';

type Claim = StudyReply['facts'][number];

export interface Setting {
  readonly project: Project;
  readonly typing: Typing;
  readonly shown: readonly ShownMessage[];
  /** The facts that these messages have given already. */
  readonly known: readonly Fact[];
  /** Whether the ratings follow the user's own instruction. */
  readonly isRatedForUser: boolean;
}

const MOST = { entities: 80, facts: 60, mentions: 5, citations: 5, factCharacters: 400 } as const;
/** What others said must not crowd the user's own words out of Layer 0. */
const HIGHEST_RATING_OF_OTHERS = 0.6;
const PERSONAL = /^(?:NAMED|LOCATED_AT|LIVES_IN|WORKS_AT|WORKS_AS)$/;
const TOOL_CHARACTERS_READ = 20_000;
/** About as many as a batch of whole messages holds. */
const EPISODES_BEHIND_AN_EXCERPT = 80;

/** Takes into the graph those of a model's entities and facts that the messages bear out. */
export class Claims {
  private readonly roots: readonly string[];
  /** What each message can vouch for: of the user's, only what they wrote themselves. */
  private readonly stating: (ShownMessage & { source: Source })[];
  /** By the key of the name as the model wrote it. Null for one of an excluded type. */
  private readonly entities = new Map<string, EntityName | null>();

  constructor(
    private readonly store: Store,
    private readonly setting: Setting,
  ) {
    this.roots = aliasesOf(store, setting.project, 'path');
    this.stating = setting.shown.map((passage) => {
      const text = statedIn(passage);
      return { ...passage, text, source: new Source([text, passage.episode.name ?? '']) };
    });
  }

  record({ entities, facts }: StudyReply): void {
    for (const entity of entities.slice(0, MOST.entities)) this.recordEntity(entity);
    const recorded = facts.slice(0, MOST.facts).map((claim) => this.recordFact(claim));
    facts.slice(0, MOST.facts).forEach(({ cause }, at) => {
      const [effect, reason] = [recorded[at], recorded[(cause ?? 0) - 1]].map(
        (fact) => fact && factById(this.store, fact.id),
      );
      if (effect && reason) link(this.store, effect.id, 'caused_by', reason.id);
    });
  }

  private recordEntity({ name, type: typeName, attributes }: StudyReply['entities'][number]): void {
    const {
      store,
      setting: { project, typing },
    } = this;
    const type = typing.entityType(typeName);
    const key = entityKey(entityNamed(name));
    if (typing.excludes(typeName)) return void this.entities.set(key, null);
    const naming = this.stating.filter(({ source }) => source.names(name));
    if (naming.length === 0 || this.builtIn(name)) return;

    const guess =
      type?.name === 'User'
        ? 'Person'
        : type && !['Project', 'File'].includes(type.name)
          ? type.name
          : 'Concept';
    const named = inProject(entityNamed(name, guess), this.roots);
    const { same, maybe } = matchEntity(store, named, project.id);
    // A type of the user's own is more exact than what a well-known name is filed under.
    const entity = {
      name: (same ?? named).name,
      type: type?.description && type.attributes && named.type !== 'File' ? type.name : named.type,
    };
    this.entities.set(key, entity);
    // An assistant lists many things that the project has nothing to do with.
    const own = naming.filter(
      ({ episode }) => !['assistant', 'plan', 'commit'].includes(episode.provenance),
    );
    const given = typing.attributesOf(type, attributes, new Source(naming.map(({ text }) => text)));
    const sources = (own.length > 0 ? own : given ? naming : []).slice(-MOST.mentions);
    for (const [at, { episode, source }] of sources.entries()) {
      // Each value stays with a message that has it, and goes when that is forgotten.
      const held = typing.attributesOf(type, attributes, source);
      const id = recordMention(
        store,
        entity,
        episode,
        at === sources.length - 1 || held ? held : undefined,
      );
      for (const other of at === 0 ? maybe : [])
        raiseDoubt(store, project.id, { kind: 'entity', newId: id, knownId: other.id });
    }
  }

  private recordFact(claim: Claim): Fact | undefined {
    const {
      store,
      setting: { project, known },
    } = this;
    const named = cited(this.stating, claim.from).slice(0, MOST.citations);
    // Small models miscount, so the quotation decides which message it is.
    const quoted = [...named, ...this.stating].find(({ text }) => quotes(text, claim.quote));
    const reading = quoted && this.read(claim, quoted, named);
    if (!quoted || !reading) return undefined;

    const { saidAt } = quoted.episode;
    const since = parseTime(claim.since ?? '') ?? saidAt;
    // A date alone is earlier than what was said that same day, and would put the two out of order.
    const validAt = since < saidAt - DAY && since > 0 ? since : saidAt;
    const until = parseTime(claim.until ?? '') ?? -Infinity;
    const same = restated(store, reading.text, known);
    const finding = {
      reading: {
        ...reading,
        ...(same && { text: same.text }),
        ...(until > validAt && { endsAt: until }),
      },
      validAt: same ? saidAt : validAt,
      origin: same ? 'model' : 'wording',
    } as const;
    const others = same
      ? []
      : named.filter((other) => other !== quoted && other.source.shareOf(reading.text) > 0);
    return [...others, quoted]
      .map(({ episode }) => recordFinding(store, { ...finding, episode }, project, this.roots))
      .at(-1);
  }

  private read(
    claim: Claim,
    quoted: ShownMessage,
    named: readonly ShownMessage[],
  ): Reading | undefined {
    const { project, typing, isRatedForUser } = this.setting;
    const text = asSentence(oneLine(claim.text), true);
    const isUsers = quoted.episode.provenance === 'user';
    const isOrder = ['rule', 'preference', 'pattern'].includes(claim.kind) || readsAsAnOrder(text);
    if (text.length > MOST.factCharacters || (isOrder && !isUsers) || reverses(text, quoted.text))
      return undefined;
    // "Yes, go with that" makes a decision of what the assistant proposed, but never an order.
    const sources = [quoted, ...named].filter(
      ({ episode }) => !isOrder || episode.provenance === 'user',
    );
    const source = new Source([
      project.name,
      ...sources.flatMap(({ text, episode }) => [text, episode.name ?? '']),
    ]);
    if (!source.supports(text, LEAST_SHARE.fact)) return undefined;
    const ownShare = isUsers ? new Source([quoted.text]).shareOf(text) : 1;
    if (ownShare === 0 && claim.kind !== 'decision') return undefined;
    if (ownShare < LEAST_SHARE.summary && this.cameFromATool(text, quoted)) return undefined;

    const [from, to] = [claim.source, claim.target].map((name) => this.endNamed(name, source));
    if (from === null || to === null || typing.excludes(claim.relation ?? '')) return undefined;
    const type = typing.edgeType(
      claim.relation ?? '',
      from ?? projectEntity(project),
      to ?? projectEntity(project),
    );
    const verb = /^[A-Z][A-Z\d_]{1,63}$/.exec(
      relationName(type?.name ?? claim.relation ?? ''),
    )?.[0];
    // Rules are all of one relation, so that a new one can replace an old one.
    const isGeneral =
      !verb || isFromWork({ relation: verb }) || (claim.kind === 'rule' && !type?.attributes);
    const relation = type === null ? 'RELATES_TO' : isGeneral ? undefined : verb;
    const rating =
      claim.rating !== null && claim.rating >= 0 && claim.rating <= 1
        ? claim.rating
        : DEFAULT_RATINGS[claim.kind];
    return {
      kind: quoted.episode.provenance === 'data' ? 'fact' : claim.kind,
      text,
      relation,
      source: claim.kind === 'rule' && !relation ? undefined : from,
      target: to,
      attributes: typing.attributesOf(type, claim.attributes, source),
      rating: isUsers || isRatedForUser ? rating : Math.min(rating, HIGHEST_RATING_OF_OTHERS),
      isPersonal: from === THE_USER && PERSONAL.test(relation ?? ''),
    };
  }

  private cameFromATool(text: string, { episode, original }: ShownMessage): boolean {
    // Excerpts leave the tools out, but the assistant had read them.
    const around =
      original === undefined
        ? this.setting.shown.map((each) => each.episode)
        : episodesBefore(this.store, threadIdOf(episode.id), EPISODES_BEHIND_AN_EXCERPT, episode);
    return around.some(
      ({ provenance, content }) =>
        provenance === 'tool' &&
        new Source([content.slice(0, TOOL_CHARACTERS_READ)]).shareOf(text) === 1,
    );
  }

  /** Undefined if the messages do not name it; null if its type is excluded. */
  private endNamed(name: string | null, source: Source): EntityName | null | undefined {
    if (!name) return undefined;
    const declared = this.entities.get(entityKey(entityNamed(name)));
    if (declared === null) return null;
    return this.builtIn(name) ?? (source.names(name) ? (declared ?? entityNamed(name)) : undefined);
  }

  private builtIn(name: string): EntityName | undefined {
    const { project } = this.setting;
    const plain = name
      .trim()
      .toLowerCase()
      .replace(/^(?:the|this) /, '');
    if (['project', 'we', project.name.toLowerCase()].includes(plain))
      return projectEntity(project);
    if (plain === 'assistant') return { name: 'Assistant', type: 'Assistant' };
    return entityNamed(name) === THE_USER ? THE_USER : undefined;
  }
}

/** Tools and subagents state nothing, and neither does what the user pasted. */
function statedIn({ episode, text, original }: ShownMessage): string {
  if (episode.provenance === 'user') return ownSentences(episode.content).join('\n');
  return ['assistant', 'plan', 'commit', 'script', 'data'].includes(episode.provenance)
    ? (original ?? text)
    : '';
}
