import { inCatalog } from '../../graph/catalog.js';
import { entityKey, entityNamed, THE_USER, type EntityName } from '../../graph/names.js';
import type { Stance } from '../../graph/stances.js';
import { topicKey } from '../../graph/wording.js';
import { forAnyScript } from '../../text/plain.js';
import { contentTerms, isStopWord } from '../../text/stop-words.js';
import { asSentence, standsAlone } from '../clauses.js';
import type { Reader, Reading } from './reader.js';

const PROPER = String.raw`[\p{Lu}][\p{L}\p{N}&'-]*(?: [\p{Lu}][\p{L}\p{N}&'-]*){0,4}`;
const OPENING_NAME = forAnyScript(String.raw`^[\p{Lu}][\p{Ll}]+(?: [\p{Lu}][\p{Ll}]+)?(?= )`);
const JOB = String.raw`(?:[\w/+#-]+ ){0,3}(?:engineer|developer|dev|programmer|designer|scientist|researcher|architect|analyst|manager|student|consultant|founder|maintainer|teacher|lead|SRE|CTO)\b`;

interface Trait {
  readonly relation: string;
  /** Matches the third person; group 1 is the target. */
  readonly pattern: (text: string) => RegExp;
  readonly type: string;
}

const TRAITS: readonly Trait[] = [
  { relation: 'NAMED', pattern: forAnyScript(`^'s name is (${PROPER})`), type: 'Person' },
  {
    relation: 'LOCATED_AT',
    pattern: forAnyScript(
      `^ (?:no longer )?(?:lives in|is (?:based|living) in|(?:has )?(?:moved|relocated) (?:from ${PROPER} )?to(?= (?:the )?${PROPER}(?:[.!,]|$| (?:last|this|in|recently|a few) ))) (?:the )?(${PROPER})`,
    ),
    type: 'Location',
  },
  {
    relation: 'WORKS_AT',
    pattern: forAnyScript(
      `^ (?:no longer )?(?:(?:works|is working) (?:at|for)|(?:has )?left(?= ${PROPER}(?:[.!]|$| last ))) (${PROPER})`,
    ),
    type: 'Organization',
  },
  {
    relation: 'WORKS_AS',
    pattern: forAnyScript(
      String.raw`^ (?:works as an? ((?:[\w-]+ ){0,2}?[\w-]+)(?=\W*$|,| at | in | for | and )|is an? (${JOB}))`,
    ),
    type: 'Concept',
  },
  {
    relation: 'RESPONSIBLE_FOR',
    pattern: forAnyScript(
      String.raw`^ (?:(?:owns|maintains|leads|is responsible for) (?:the|our) ([\w-]+(?: [\w-]+){0,2})\W*$|(?:owns|maintains|runs) (${PROPER})(?<='s) )`,
    ),
    type: 'Concept',
  },
];

/** Relations with one answer at a time. Someone can own many things, but lives in one place. */
const EXCLUSIVE: Readonly<Record<string, string>> = {
  NAMED: 'NAMED',
  HAS_NAME: 'NAMED',
  LOCATED_AT: 'LOCATED_AT',
  LIVES_IN: 'LOCATED_AT',
  BASED_IN: 'LOCATED_AT',
  WORKS_AT: 'WORKS_AT',
  WORKS_FOR: 'WORKS_AT',
  EMPLOYED_BY: 'WORKS_AT',
  WORKS_AS: 'WORKS_AS',
  REPORTS_TO: 'REPORTS_TO',
};

const OWN_THING =
  /^'s ((?:favou?rite|preferred) (?:[\w-]+ ){0,2}?[\w-]+|editor|IDE|shell|time ?zone|OS|operating system|pronouns|(?:GitHub )?(?:username|handle)) (?:is|are) (.+)/i;
const TASTE =
  /^ (prefers|(?:does not |doesn't )?likes?|loves|dislikes|hates|can't stand|always uses|never uses) (.+)/i;
/** What is liked must be a kind of thing, not the work in hand: "I like the new layout". */
const PRAISE =
  /^(?:the|your|you|how|what|where|when|that|having you|an? (?:lot|bit)|to (?:know|see|hear|think|say|ask))\b/i;
/** A pick among what the agent has just offered: "I prefer 2", "I like both ideas". */
const OFFERED =
  /^(?:#?\d+|[A-Da-d])(?:\W*$| (?:and|or|as well|too|better|best|more|over|but)\b|,)|\b(?:both|either|items?|options?|ideas?|approach(?:es)?|suggestions?|proposals?|ones?)\W*$/;
const THIRD_PERSON = new Map([
  ['am', 'is'],
  ['have', 'has'],
  ['do', 'does'],
  ["don't", "doesn't"],
  ["can't", "can't"],
]);

export function exclusiveStances(source: EntityName, relation: string, answer: string): Stance[] {
  const exclusive = EXCLUSIVE[relation];
  return exclusive ? [{ question: `${exclusive}:${entityKey(source)}`, answer, purpose: '' }] : [];
}

/** Who someone is and what they like, put in the third person so that it reads right later. */
export const readPerson: Reader = (sentence, { speaker }) => {
  const subject = readSubject(sentence, speaker);
  if (!subject) return undefined;
  const { source, predicate, isSpeaker } = subject;
  const text = asSentence(`${source.type === 'User' ? 'The user' : source.name}${predicate}`, true);
  const reading = {
    kind: 'fact',
    text,
    source,
    isPersonal: source.type === 'User',
  } satisfies Reading;

  for (const { relation, pattern, type } of TRAITS) {
    const match = pattern(predicate).exec(predicate);
    const name = (match?.[1] ?? match?.[2])?.replace(/'s$/, '');
    // "I moved from Heroku to Railway" is about software, and so is "Config lives in Redis".
    if (!match || !name || (type === 'Location' && match[0].split(' ').some(inCatalog))) continue;
    const target = entityNamed(name, type);
    // Leaving one place says nothing of any other.
    const hasLeft = /^ (?:no longer|(?:has )?left) /.test(predicate);
    const there = {
      question: `${relation}:${entityKey(source)}:${entityKey(target)}`,
      answer: hasLeft ? 'no' : 'yes',
      purpose: '',
    };
    return {
      ...reading,
      relation,
      target,
      stances: hasLeft
        ? [there]
        : [there, ...exclusiveStances(source, relation, entityKey(target))],
      isPersonal: reading.isPersonal && relation in EXCLUSIVE,
    };
  }
  if (!isSpeaker) return undefined;

  const [, thing, value] = OWN_THING.exec(predicate) ?? [];
  if (thing && value && standsAlone(value)) {
    const stance = {
      question: `own:${entityKey(source)}:${topicKey(thing.replace('favourite', 'favorite'))}`,
      answer: topicKey(value),
      purpose: '',
    };
    const isTaste = /^(?:fav|pref)/i.test(thing);
    const isWorkplace = !isTaste && /\b(?:broken|slow|not|\w+ing|\w+ed)\b/.test(value);
    if (isWorkplace) return undefined;
    return {
      ...reading,
      kind: isTaste ? 'preference' : 'fact',
      relation: isTaste ? 'PREFERS' : 'HAS',
      stances: [stance],
    };
  }
  const tool = /^ uses (.+?)\W*$/.exec(predicate)?.[1];
  if (tool && inCatalog(tool)) return { kind: 'fact', text, source };
  const [, verb, liked] = TASTE.exec(predicate) ?? [];
  if (
    !verb ||
    !liked ||
    !standsAlone(liked) ||
    OFFERED.test(liked) ||
    contentTerms(liked).length === 0 ||
    (PRAISE.test(liked) && !(verb === 'prefers' && /^the .+ (?:over|to) /.test(liked)))
  )
    return undefined;
  return {
    kind: 'preference',
    text,
    source,
    relation: /not|n't|dis|hate|never/.test(verb) ? 'DISLIKES' : 'PREFERS',
  };
};

function readSubject(
  sentence: string,
  speaker: EntityName,
): { source: EntityName; predicate: string; isSpeaker: boolean } | undefined {
  const plain = sentence
    .replace(/^I'm\b/i, 'I am')
    .replace(/^I've\b/i, 'I have')
    .replace(/^call me /i, 'my name is ')
    .replace(/(?<=^my name is )(?!\w*(?:ing|ed|wrong)\b)[a-z](?=[a-z]+\W*$)/i, (letter) =>
      letter.toUpperCase(),
    );
  const tidy = (predicate: string): string =>
    predicate.replace(
      /^((?: is| has)?)(?: (?:really|now|just|also|currently|recently|still|much|strongly|generally|usually|personally|actually))+/,
      '$1',
    );
  if (/^(?:I|my) /i.test(plain)) {
    const predicate = /^my/i.test(plain) ? `'s${plain.slice(2)}` : conjugate(tidy(plain.slice(1)));
    return { source: speaker, predicate: aboutThem(tidy(predicate)), isSpeaker: true };
  }
  const user = /^(?:the )?user(?=[ '])/i.exec(plain)?.[0];
  if (user) return { source: THE_USER, predicate: tidy(plain.slice(user.length)), isSpeaker: true };
  const name = OPENING_NAME(plain).exec(plain)?.[0];
  if (!name || name.split(' ').some(isStopWord) || inCatalog(name)) return undefined;
  return {
    source: entityNamed(name, 'Person'),
    predicate: tidy(plain.slice(name.length)),
    isSpeaker: false,
  };
}

function conjugate(predicate: string): string {
  return predicate.replace(
    /^( (?:always |never |no longer )?)([a-z']+)/,
    (_, before: string, verb: string) =>
      before + (THIRD_PERSON.get(verb) ?? (/ed$|^left$/.test(verb) ? verb : `${verb}s`)),
  );
}

function aboutThem(predicate: string): string {
  const pronouns: Readonly<Record<string, string>> = {
    'I am': 'they are',
    "I'm": "they're",
    'I was': 'they were',
    I: 'they',
    my: 'their',
    me: 'them',
    myself: 'themselves',
    mine: 'theirs',
  };
  return predicate.replace(
    /(?<= )(?:I am|I'm|I was|I|my|me|myself|mine)(?=[\s'.,;!]|$)/g,
    (word) => pronouns[word] ?? word,
  );
}
