import { entityKey, entityNamed } from '../../graph/names.js';
import { topicKey } from '../../graph/wording.js';
import { contentTerms } from '../../text/stop-words.js';
import { asSentence, standsAlone } from '../clauses.js';
import { leadingThing, namesIn } from '../things.js';
import type { Reader } from './reader.js';

const ASKED_TO_REMEMBER =
  /^(?:remember(?: that|:|,)?(?! (?:to|when|how|what|(?:the |that )?time) )|for future reference[,:]?|don't forget that) +(.+)/i;
const DESCRIBED =
  /^(the|our) ((?:[\w-]+ ){1,4}?)(is called|is named|is hosted (?:on|at|in)|is deployed (?:to|on|at)|runs on|lives (?:in|at)|is) (.+)/i;

/** The rest of a sentence that asks for something to be remembered. */
export function askedToRemember(sentence: string): string | undefined {
  const body = ASKED_TO_REMEMBER.exec(sentence)?.[1];
  if (!body || !standsAlone(body) || contentTerms(body).length < 2) return undefined;
  // It tells the agent of the session that it is in.
  if (/^(?:also,? )?you(?:'re| are| have(?! to)| can)\b/i.test(body)) return undefined;
  // "Remember, …" is as often a figure of speech as a request.
  const isRequest =
    !/^remember,/i.test(sentence) ||
    /^(?:we|always|never)\b/i.test(body) ||
    namesIn(body, true).length > 0;
  return isRequest ? body : undefined;
}

/** What a part of the project is called, or where it runs: "Our staging host is quokka-7". */
export const readDescription: Reader = (sentence, { isBrief }) => {
  const [, owner = '', part = '', verb = '', value = ''] = DESCRIBED.exec(sentence) ?? [];
  const thing = leadingThing(value);
  if (!isBrief || !thing || !standsAlone(`${part} ${value}`)) return undefined;
  const isNaming = /called|named/.test(verb);
  const isAddress = /^(?:port \d+|\S*\w[./:]\w\S*)\W*$/.test(value);
  // "The problem is X" is about the task in hand; "our database is X" is about the project.
  if (
    verb === 'is' &&
    (owner.toLowerCase() === 'the' || /problem|issue|bug|error|goal|task/.test(part))
  )
    return undefined;
  if (
    isNaming
      ? value.split(' ').length > 3 || /^(?:by|from|when|twice|once|with|\w+ly)\b/.test(value)
      : !thing.isNamed && !isAddress
  )
    return undefined;
  const source = entityNamed(part);
  const relation = isNaming || verb === 'is' ? 'IS' : 'LOCATED_AT';
  // A service can run on Node and on Fly.io at once, but has one name and one port.
  const question = value.startsWith('port ') ? 'PORT' : relation === 'IS' ? 'IS' : undefined;
  const stances = question
    ? [
        {
          question: `${question}:${topicKey(part)}`,
          answer: entityKey(thing.entity) + (thing.version ?? ''),
          purpose: topicKey(thing.rest.replace(/\bnow\b|\W+$/g, '')),
        },
      ]
    : [];
  return {
    kind: 'fact',
    text: asSentence(sentence),
    relation,
    source,
    target: thing.entity,
    stances,
  };
};
