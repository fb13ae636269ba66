import { posix } from 'node:path';
import { sentences } from '../../text/sentences.js';
import { plain } from '../markdown.js';

// What a decision record's status says: how it stands, and which records it replaces.

const STATUSES = {
  superseded: /^(?:super[sc]eded|replaced by)\b/i,
  deprecated: /^(?:deprecated|obsolete|retired|reverted)\b/i,
  rejected: /^(?:rejected|declined|withdrawn|abandoned|not accepted)\b/i,
  accepted: /^(?:accepted|approved|adopted|implemented|decided|active|done|final|amended)\b/i,
  proposed:
    /^(?:proposed|draft|pending|open|deferred|wip|on hold|not yet|(?:in|under) (?:review|discussion))\b/i,
} as const;
export type Status = keyof typeof STATUSES;

/** What may come before a status: a list's mark, a date, an emoji, "later". */
const LEAD_IN = /^(?:[^\p{L}]|(?:x|status|later|now|then|since|and|but)\b)*/iu;
const NOT_SAID = /<!--[^]*?(?:-->|$)|~~[^~]*~~|^\s{0,8}[-*] \[ \].*/gm;
const NAMED_BY_DAY = /^(?:19|20)\d\d-?\d\d-?\d\d(?=\D|$)/;

/** The last that a clause opens with, since some records keep their history there. */
export function statusIn(said: string): Status | undefined {
  // A template's list of choices.
  if (said.split('|').length > 3) return undefined;
  const statuses = Object.keys(STATUSES) as Status[];
  return statementsIn(said)
    .flatMap((statement) => statement.split(/[,;(]|→|->| [-—–] /))
    .map((clause) => statuses.find((status) => STATUSES[status].test(clause.replace(LEAD_IN, ''))))
    .findLast(Boolean);
}

/** The records that follow a phrase, where a clause opens with it. */
export function recordsAfter(phrase: RegExp, said: string): string[] {
  return statementsIn(said).flatMap((statement) => {
    const clauses = statement
      .split(/[;(]|, (?!ADR|\d|@)| [-—–] /)
      .map((clause) => clause.replace(LEAD_IN, ''));
    return clauses.flatMap((clause) =>
      phrase.test(clause) ? recordsIn(clause.replace(phrase, '')) : [],
    );
  });
}

/** A record is known by its number, or else by a file's name that starts with its day. */
export function recordNamed(fileName: string): { id?: string; digits?: string; day?: string } {
  const day = NAMED_BY_DAY.exec(fileName)?.[0];
  if (day) return { id: fileName, day };
  const digits = /^(?:adr[-_ ]?)?(\d{1,6})(?!\d)/i.exec(fileName)?.[1];
  return digits === undefined ? {} : { id: String(Number(digits)), digits };
}

/** A record may be a folder with an index in it. */
export function recordPath(path: string): { dir: string; name: string } {
  const file = posix.parse(path);
  return /^(?:readme|index)$/i.test(file.name)
    ? { dir: posix.dirname(file.dir), name: posix.basename(file.dir) }
    : file;
}

/** Each link to a record becomes `@` and its id, so that the link's own words mislead nothing. */
function statementsIn(said: string): string[] {
  return said
    .replace(NOT_SAID, '')
    .replace(/\[[^[\]]{0,300}\]\(([^()\s#]{1,300})[^()]{0,100}\)/g, (link, target: string) => {
      const { id } = recordNamed(recordPath(target).name);
      return id === undefined ? link : `@${id}`;
    })
    .split('\n')
    .flatMap((line) => sentences(plain(line)));
}

function recordsIn(words: string): string[] {
  const undated = words.replace(/(?<![@\w-])\d{4}-\d\d-\d\d/g, '');
  const named = [...undated.matchAll(/@([\w-]+)|\badr[-_ #]*(\d{1,6})\b/gi)].map(
    ([, id, digits]) => id ?? String(Number(digits)),
  );
  const bare = /^[\s:*[#]*((?:\d{1,6}(?:, | and )?)+)/.exec(undated)?.[1]?.match(/\d+/g) ?? [];
  return [...named, ...bare.map((digits) => String(Number(digits)))];
}
