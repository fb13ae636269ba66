import { inCatalog } from '../graph/catalog.js';
import { entityKey } from '../graph/names.js';
import { purposeKey } from '../graph/wording.js';
import { splitReason, withoutLeadIn } from './clauses.js';
import { leadingThing, type Thing } from './things.js';

/** What a sentence says is taken up and given up. */
export interface Usage {
  readonly adopted: readonly Thing[];
  readonly retired: readonly Thing[];
  /** Who does so, as a key; empty for the project or the user. */
  readonly subject: string;
  readonly purpose: string;
}

const MOVE = String.raw`(?:mov|switch|migrat|chang|upgrad|downgrad|port)(?:e|ed|es|ing)?`;
/** "the job queue" in "moved the job queue from Redis". */
const MOVED_PART = String.raw`(?<part>(?: (?!to |from |off |away )[\w'./-]+){0,4}?)(?: over| back)?`;
const BAN = String.raw`(?:never|don't|do not|doesn't|does not|won't|not|avoid|against)(?: ever| to| be| going to)? (?:use|using|go with|choose|pick|adopt|(?:switch|move|migrate) to)`;

const RETIRES = new RegExp(
  String.raw`\b(?:${BAN}|instead of|rather than|in place of|decided against|(?:no longer|stop(?:ped)?|quit) (?:uses?|using|on|runs? on)|dropp(?:ed|ing)|ditch(?:ed|ing)|retired|abandoned|got rid of|(?:replac|swapp)(?:e|ed|es|ing)|(?:${MOVE}|went)${MOVED_PART} (?:away from|off(?: of)?|from)) |,(?: and)? (?:not|never) (?!use)`,
  'gi',
);
const ADOPTS = new RegExp(
  String.raw`\b(?:uses?|using|chose|chosen|picked|(?:went|go|going|stick|sticking) with|(?:settled|decided|standardi[sz]ed|agreed) on|opted for|adopt(?:ed)?|(?:deploy|deployed|host|hosted) (?:on|to)|written in|(?<=we're |we are )on|prefers?|in favou?r of|${MOVE}${MOVED_PART} to) `,
  'gi',
);
const NOT_DONE =
  /\b(?:never|not|no longer|don't|doesn't|didn't|won't|haven't|can't|cannot|stop(?:ped)?|quit|avoid|against|used to|tried|instead of|rather than|without|before|when|if|whether|plan to|want to)(?: \w+){0,2} $/i;
const OUR_OWN =
  /^(?:|.*\b(?:we|i|you|let's|always|never|only|decided|decision|now on|going forward|instead of)\b.*|(?:the|our|this) (?:user|team|project|repo|repository|codebase|app)\b.*|user\b.*)$/i;
const PURPOSE = /\b(?:for|in|as|on|to|when|inside|within) (.+)/i;
const NO_LIMIT =
  /\b(?:(?:this|the|our|all|every|any) (?:whole )?(?:repo|repository|project|codebase|monorepo)s?|everything|everywhere|any ?more|here|instead|good|going forward|(?:last|this|next) \w+|yesterday|today|\d{4}|January|February|March|April|June|July|August|September|October|November|December|speed|performance|reasons?)\b/gi;
/** A plan, a change that was undone, or one of only a few cases. */
const NO_CHANGE =
  /\b(?:(?:will|'ll|going to|planning to) (?:be )?(?:mov|switch|migrat|upgrad|drop|replac)|next (?:week|month|quarter|year|sprint)|and (?:then )?back\b|(?:moved|migrated|switched|ported) (?:one|two|some|a few|half)\b)/i;

/** Reads "we use X", "moved from X to Y", "Y instead of X", "no longer use X" and their like. */
export function readUsage(sentence: string): Usage {
  const claim = splitReason(withoutLeadIn(sentence)).claim;
  const adopted: Thing[] = [];
  const retired: Thing[] = [];
  const parts: string[] = [];
  let verbAt = claim.length;
  const note = (match: RegExpExecArray, into: Thing[]): Thing | undefined => {
    const thing = leadingThing(claim.slice(match.index + match[0].length));
    if (!thing || NO_CHANGE.test(claim) || NOT_DONE.test(claim.slice(0, match.index)))
      return undefined;
    into.push(...listFrom(thing));
    parts.push(match.groups?.part ?? '');
    verbAt = Math.min(verbAt, match.index);
    return thing;
  };

  for (const match of claim.matchAll(ADOPTS)) {
    const rest = note(match, adopted)?.rest ?? '';
    const beaten = /^ (?:over|from) /.test(rest) ? leadingThing(rest.slice(6)) : undefined;
    if (beaten) retired.push(beaten);
  }
  for (const match of claim.matchAll(RETIRES)) {
    const rest = note(match, retired)?.rest ?? '';
    const joint = /from $/i.test(match[0])
      ? /^ (?:over |back )?to /
      : /^(?:replac|swapp)/i.test(match[0])
        ? /^ (?:with|by|for) /
        : undefined;
    const successor = joint?.test(rest) ? leadingThing(rest.replace(joint, '')) : undefined;
    if (successor) adopted.push(successor);
  }
  // "pnpm instead of npm" and "Vitest replaces Jest" put the new thing first, with no verb of use.
  const opening = adopted.length === 0 && retired.length > 0 ? leadingThing(claim) : undefined;
  const opensWithSuccessor =
    opening && /^(?:,? (?:instead of|rather than|not)|(?: has)? replace[sd]) /i.test(opening.rest);
  if (opensWithSuccessor) adopted.push(opening);

  const subject = opensWithSuccessor ? '' : claim.slice(0, verbAt).trim();
  const things = [...adopted, ...retired];
  const limits = things
    .map(
      ({ rest }) =>
        rest.split(/[,;]|\b(?:instead of|rather than|in favou?r of|and|but)\b/)[0] ?? '',
    )
    .flatMap((rest) => PURPOSE.exec(rest)?.[1] ?? []);
  const names = new Set(
    things.flatMap(({ entity, version }) =>
      purposeKey(`${entity.name} ${version ?? ''}`).split(' '),
    ),
  );
  const opener =
    /^(?:(?:for|in|on) [^,]{1,60}(?=,)|(?:for|in|on) .{1,40}(?= we )|locally)/i.exec(claim)?.[0] ??
    '';
  const purpose = purposeKey([opener, ...parts, ...limits].join(' ').replace(NO_LIMIT, ' '))
    .split(' ')
    .filter((term) => !names.has(term) && !isSpellingOf(term, things));
  return {
    adopted: distinct(adopted),
    retired: distinct(retired).filter((thing) => !adopted.some((other) => sameThing(thing, other))),
    subject: OUR_OWN.test(subject) || opener ? '' : purposeKey(subject),
    purpose: purpose.join(' '),
  };
}

/** "Redis for the cache and Kafka for events" is two things. */
function listFrom(thing: Thing): Thing[] {
  const joint = /^(?: (?:for|as|in) [^,;]{1,60}?)?(?:,? (?:and|or) |, )/.exec(thing.rest);
  const next =
    thing.isNamed && !thing.part && joint
      ? leadingThing(thing.rest.slice(joint[0].length))
      : undefined;
  return next?.isNamed ? [thing, ...listFrom(next)] : [thing];
}

const sameThing = (a: Thing, b: Thing): boolean => entityKey(a.entity) === entityKey(b.entity);

function distinct(things: readonly Thing[]): Thing[] {
  return things.filter((thing, at) => things.findIndex((other) => sameThing(thing, other)) === at);
}

function isSpellingOf(term: string, things: readonly Thing[]): boolean {
  return things.some(({ entity }) =>
    inCatalog(entity.name)?.spellings.some((spelling) => purposeKey(spelling) === term),
  );
}
