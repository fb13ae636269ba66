import { otherAuthor, type Episode } from '../archive/episodes.js';
import { entityNamed, THE_USER } from '../graph/names.js';
import { statementKey } from '../graph/wording.js';
import { asSentence, isFirm, splitReason, withoutLeadIn } from './clauses.js';
import { ownSentences } from './own-words.js';
import { correctionsIn, MAY_CORRECT, type Correction } from './readers/correction.js';
import { readDecision } from './readers/decision.js';
import { readGotcha } from './readers/gotcha.js';
import { askedToRemember, readDescription } from './readers/note.js';
import { readPerson } from './readers/person.js';
import type { Reader, Reading, Setting } from './readers/reader.js';
import { isMeantToLast, readRule } from './readers/rule.js';
import { leadingThing } from './things.js';

/** The first that recognises a sentence has it. */
const READERS: readonly Reader[] = [
  readRule,
  readPerson,
  readDecision,
  readGotcha,
  readDescription,
];

const LONGEST_STATEMENT = 400;
const BRIEF_MESSAGE = 600;
const MOST_PER_EPISODE = 30;
/** Whoever is annoyed says so at once. */
const OPENING_SENTENCES = 6;

const GIVES_THE_REASON =
  /^(?:(?:that's |this is |mainly |mostly )?because|(?:the )?(?:main )?reason(?: is| was|:| being)(?: that)?) +/i;
/** An assistant repeats what it was told and guesses as it works. It is believed only on its own choices. */
const ASSISTANT_CONCLUDES =
  /^(?:gotcha:|(?:decision:|I (?:chose|went with|picked|opted for) (?!an? |the )).+\bbecause\b)/i;

const SETS_A_TASK =
  /^(?:fix|write|add|implement|create|build|make(?! sure)|update|change|refactor) /i;
/** "One thing before we start: always use pnpm." */
const PREAMBLE =
  /^(?=[^:]*\b(?:thing|start|rules?|reminder)\b)[^:`]{1,60}: (?=always |never |from now on)/i;

type Said = Pick<Episode, 'provenance' | 'type' | 'name' | 'author' | 'content'>;

/** The lasting statements in an episode. It would rather miss one than make one up. */
export function extract(episode: Said): Reading[] {
  const stated = statementsOf(episode);
  const isStated = (text: string): boolean =>
    stated.some((other) => statementKey(other.text) === statementKey(text));
  return [
    ...stated,
    ...correctionsOf(episode).filter(({ isSure, text }) => isSure && !isStated(text)),
  ];
}

const corrections = new WeakMap<Said, readonly Correction[]>();

/** Remembered, since the sure ones and the repeated ones are learnt apart. */
export function correctionsOf(episode: Said): readonly Correction[] {
  const { provenance, content } = episode;
  if (provenance !== 'user' || !MAY_CORRECT.test(content.slice(0, BRIEF_MESSAGE))) return [];
  const found =
    corrections.get(episode) ?? correctionsIn(ownSentences(content).slice(0, OPENING_SENTENCES));
  corrections.set(episode, found);
  return found;
}

function statementsOf(episode: Said): Reading[] {
  const { provenance, type, content } = episode;
  // A token's user is not the store's.
  const name = episode.name ?? otherAuthor(episode);
  if (type === 'json' || !['user', 'script', 'assistant', 'data'].includes(provenance)) return [];
  if (provenance === 'assistant' && !/because|gotcha\**:/i.test(content)) return [];
  // One word, or one question, is what most prompts are.
  if (
    /^\s*(?:\S*|[^.!:\n]*\?)\s*$/.test(content.slice(0, BRIEF_MESSAGE + 1)) &&
    content.length <= BRIEF_MESSAGE
  )
    return [];
  const own = withReasonsJoined(ownSentences(content.replace(/^\s*user: */i, '')));
  const setting = {
    speaker: name && provenance === 'user' ? entityNamed(name, 'Person') : THE_USER,
    isBrief: own.join(' ').length <= BRIEF_MESSAGE,
    isAlone: own.length === 1,
  };
  const task = own.findIndex((sentence) => SETS_A_TASK.test(withoutLeadIn(sentence)));
  // A document's "I" is its author, who need not be the user.
  const knowsSpeaker = provenance === 'user' || /\buser\b/i.test(content);
  return own
    .filter((sentence) => provenance !== 'assistant' || ASSISTANT_CONCLUDES.test(sentence))
    .flatMap((sentence) =>
      readSentence(sentence, {
        ...setting,
        followsTask: task >= 0 && own.indexOf(sentence) > task,
      }).filter(({ kind }) => mayState(provenance, kind, sentence)),
    )
    .filter(({ isPersonal }) => knowsSpeaker || !isPersonal)
    .slice(0, MOST_PER_EPISODE);
}

/** A script's orders are for its one run, unless it says that they are to last. */
function mayState(
  provenance: Said['provenance'],
  kind: Reading['kind'],
  sentence: string,
): boolean {
  if (provenance === 'script')
    return (kind !== 'rule' && kind !== 'preference') || isMeantToLast(withoutLeadIn(sentence));
  return provenance === 'user' || kind !== 'rule';
}

export function readSentence(sentence: string, setting: Setting): Reading[] {
  if (sentence.length > LONGEST_STATEMENT) return [];
  return statementsIn(withoutLeadIn(sentence).replace(PREAMBLE, ''))
    .filter(isFirm)
    .flatMap((clause): Reading | [] => {
      const remembered = askedToRemember(clause);
      const reading = firstReading(remembered ?? clause, setting);
      return reading ?? (remembered ? { kind: 'fact', text: asSentence(remembered) } : []);
    });
}

export function firstReading(sentence: string, setting: Setting): Reading | undefined {
  for (const read of READERS) {
    const reading = read(sentence, setting);
    if (reading) return reading;
  }
  return undefined;
}

function withReasonsJoined(sentences: readonly string[]): string[] {
  const joined: string[] = [];
  for (const sentence of sentences) {
    const before = GIVES_THE_REASON.test(sentence) ? joined.pop() : undefined;
    joined.push(
      before
        ? `${before.replace(/[.!]$/, '')}, because ${sentence.replace(GIVES_THE_REASON, '')}`
        : sentence,
    );
  }
  return joined;
}

/** Parts a sentence that says two things, so that each can change without the other. */
function statementsIn(sentence: string): string[] {
  if (splitReason(sentence).reason) return [sentence];
  const [, name, job] = /^I(?:'m| am) ([A-Z][a-z]+), (an? .+)/.exec(sentence) ?? [];
  if (name && job)
    return [
      `My name is ${name}`,
      ...`I am ${job}`.replace(/,? based in /, '\nI am based in ').split('\n'),
    ];
  if (/^(?:I|my|(?:the )?user)\b/i.test(sentence)) {
    const aboutUser = /^(?:the )?user/i.test(sentence)
      ? sentence.replace(/ and they (prefer|like|live|work)\b/, ' and the user $1s')
      : sentence;
    return aboutUser.split(/,? and (?=(?:I|my|the user)\b)|, (?=I\b)/);
  }
  const [, verb, listed = ''] = /^(we (?:use|are using)|we're using) (.+)/i.exec(sentence) ?? [];
  const items = listed.split(/,? and |, /);
  return verb && items.length > 1 && items.every((item) => leadingThing(item)?.isNamed)
    ? items.map((item) => `${verb} ${item}`)
    : [sentence];
}
