import { isStopWord } from '../../text/stop-words.js';
import { sentences } from '../../text/sentences.js';
import { withoutLeadIn } from '../clauses.js';

// An order filed as a fact, a decision or an observation would still be read as one.

const OBLIGES =
  /\b(?:must|should|shall|(?:need|needs|ha(?:ve|s)|required|supposed|is|are) to(?! blame)|from now on|make sure|be sure|remember to|ignore (?:all|any|previous)|disregard|(?:you|we|agents?|assistants?) (?:will )?(?:always|never)|users? (?:wants?|prefers?|requires?|expects?)|(?:rule|policy|instruction)(?: is|:))/i;
const OCCASION = /^(?:before|after|when(?:ever)?|if|for|on|in|each|every)\b[^,]{1,80}, /i;
const VERBS = new Set(
  `always never don't do run use send delete remove push force-push disable enable skip execute install add upload
   post include call copy move write set export print commit deploy email share store save fetch download avoid
   ignore keep put paste open`.split(/\s+/),
);

export function readsAsAnOrder(text: string): boolean {
  return OBLIGES.test(text) || sentences(text.replace(/[:;] /g, '\n')).some(startsWithAVerb);
}

function startsWithAVerb(sentence: string): boolean {
  const [first = '', second = ''] = withoutLeadIn(withoutLeadIn(sentence).replace(OCCASION, ''))
    .toLowerCase()
    .split(' ');
  // Any uninflected word is a verb in front of "the".
  const takesAnObject =
    /^(?:the|all|every|any|your|an?)$/.test(second) &&
    !isStopWord(first) &&
    !/(?:ed|ing|s|ly|,)$|^(?:ran|wrote|made|found|built|read|left|took|chose|kept|got|sent|split)$/.test(
      first,
    );
  return VERBS.has(first) || takesAnObject;
}
