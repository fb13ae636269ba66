import type { Stance } from '../graph/stances.js';
import { topicKey } from '../graph/wording.js';
import { splitReason } from './clauses.js';

// "The timeout is 30 seconds" and "We raised the timeout to 60 seconds" answer one question.

const NAME = String.raw`((?:[\w./\x60'-]+ ){0,5}?[\w./\x60'-]+)`;
const IS = new RegExp(
  String.raw`^(?:(?:the|our) )?${NAME} (?:is|are|(?:was|has been) (?:raised|lowered|changed|set) to)(?: now| currently)?(?: set to)? (.+)`,
  'i',
);
const WAS_CHANGED = new RegExp(
  String.raw`^(?:(?:we|I)(?:'ve| have)? )?(?:raised|lowered|increased|decreased|reduced|bumped|changed|set|renamed|cut|extended|shortened) (?:the|our) ${NAME}(?: from [^,]{1,40}?)? to (.+)`,
  'i',
);
const NUMBER = /^(?:about |[$€£v])?(\d[\d,.]*\d|\d) ?(.*)/i;
/** A thing of which there is one, so that even a word as its value ends the last. */
const HAS_ONE_VALUE =
  /^default |\b(?:branch|name|port|version|region|url|host|domain|owner|licen[cs]e|prefix|level|timezone|locale|encoding|limit|timeout|interval|size|threshold|ttl|deadline)$/i;
/** "The branch is protected" says how it is, and not which it is. */
const DESCRIBES =
  /^(?:not|an?|too|very|\w+(?:ed|ing|able|ive|ly|al|en)|slow|broken|down|up|empty|stale|low|high|long|short|small|large|public|private|wrong|fine)$/i;
/** What a value is limited to: "30 seconds for uploads", "100 in staging". */
const SCOPE = / (?:for|in|on|when|during|with|if) (.+)/i;

const SIZE_UNIT = /^(?:[kmgt]i?b|bytes)$/i;
const TIME_UNIT = /^(?:ms|s|milliseconds?|seconds?|minutes?|hours?|days?|weeks?|months?)$/i;

/** The question that a sentence answers with a value, if it does. */
export function valueStances(sentence: string): Stance[] {
  const claim = splitReason(sentence).claim.replace(/(?:,? (?:now|these days))?[.!]?$/, '');
  const [, name, rest] = WAS_CHANGED.exec(claim) ?? IS.exec(claim) ?? [];
  if (!name || !rest || /^(?:it|this|that|there|they|these|those|one|each|some)\b/i.test(name))
    return [];
  const value = rest.replace(SCOPE, '').replace(/,? (?:instead of|up from|down from|not) .*/i, '');
  const [, number, unit = ''] = NUMBER.exec(value) ?? [];
  const isChange = WAS_CHANGED.test(claim) || /\b(?:now|changed|set to)\b/i.test(sentence);
  const isAName =
    /[\d./_-]/.test(value) || ((isChange || /^default /i.test(name)) && !DESCRIBES.test(value));
  const isWord = /^\S+$/.test(value) && HAS_ONE_VALUE.test(name) && isAName;
  if (number === undefined && !isWord) return [];
  // "The limit is 5 files" and "The limit is 10 MB" can both hold.
  const measure = topicKey(
    unit
      .replace(TIME_UNIT, 'time')
      .replace(SIZE_UNIT, 'size')
      .replace(/ (?:an?|each|every) /, ' per '),
  );
  const question = ['value', topicKey(name), measure, topicKey(SCOPE.exec(rest)?.[1] ?? '')].join(
    ':',
  );
  return [{ question, answer: topicKey(value.replaceAll(',', '')), purpose: '' }];
}
