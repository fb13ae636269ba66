import { LIMITS } from '../api/limits.js';
import type { ExtractResult } from '../api/model-results.js';
import type { Checked, extractRequest } from '../api/requests.js';
import { quote, ThreadloreError } from '../errors.js';
import { describeLeaf, isBlank, leavesOf, type Leaf, type Value } from '../learn/model/fields.js';
import { EXTRACT } from '../learn/model/prompts.js';
import { inZone, isZone, timeIn, zoneOf } from '../learn/model/zones.js';
import { jsonBytes } from '../text/budget.js';
import { lastMessages } from './dialog.js';
import { requireModel } from './model-status.js';
import type { Session } from './session.js';

type Request = Checked<typeof extractRequest>;
type Data = Record<string, unknown>;

export async function extract(session: Session, request: Request): Promise<ExtractResult> {
  const tools = await requireModel(session, 'Extracting fields');
  const { now, zone } = clockOf(request);
  const leaves = await leavesOf(request.fields);
  if (leaves.length > LIMITS.fields)
    throw new ThreadloreError(
      'LIMIT_EXCEEDED',
      `fields is over the limit of ${LIMITS.fields} in all. Ask for them in several calls.`,
    );
  const local = inZone(now, zone);
  const weekday = new Date(local.slice(0, 10)).toLocaleDateString('en-US', {
    weekday: 'long',
    timeZone: 'UTC',
  });
  const user = [
    `Current time: ${weekday} ${local} (time zone ${zone})`,
    ...leaves.map((leaf) => `Field ${describeLeaf(leaf)}`),
    '',
    lastMessages(session, tools, request),
  ].join('\n');
  const { values } = await tools.gateway.ask({ ...EXTRACT, user, isUrgent: true });

  const result: ExtractResult = { data: {}, missing: [], invalid: [] };
  for (const leaf of leaves) {
    const found = values.findLast(
      ({ field, value }) => field.toLowerCase() === leaf.path.toLowerCase() && !isBlank(value),
    );
    const given = [found?.value, earlier(request.previous, leaf)].filter(
      (text) => text !== undefined,
    );
    const read = given.map((text) => leaf.read(text, zone));
    const value = read.find((each) => each !== undefined);
    if (read.length > 0 && read[0] === undefined) result.invalid.push(leaf.path);
    if (value === undefined) result.missing.push(leaf.path);
    else place(result.data, leaf.path.split('.'), value);
  }
  if (jsonBytes(result) <= session.replyBytes.most) return result;
  throw new ThreadloreError(
    'LIMIT_EXCEEDED',
    'The values are too long for one reply. Ask for fewer fields at a time.',
  );
}

function clockOf({ currentDateTime, timeZone }: Request): { now: number; zone: string } {
  const zone = timeZone ?? zoneOf(currentDateTime ?? '') ?? 'UTC';
  if (!isZone(zone))
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `timeZone cannot be ${quote(zone)}. Give a name such as Europe/Paris, or an offset such as +02:00.`,
    );
  const now = currentDateTime === undefined ? Date.now() : timeIn(currentDateTime, zone);
  if (now !== undefined) return { now, zone };
  throw new ThreadloreError(
    'INVALID_ARGUMENT',
    'currentDateTime must be an ISO 8601 time, such as 2026-03-14T09:30:00+01:00. Correct that and call again.',
  );
}

function earlier(previous: unknown, { path }: Leaf): string | undefined {
  const value = path
    .split('.')
    .reduce(
      (within, key) => (typeof within === 'object' && within ? (within as Data)[key] : undefined),
      previous,
    );
  return ['string', 'number', 'boolean'].includes(typeof value) && value !== ''
    ? `${value as Value}`
    : undefined;
}

function place(data: Data, [key = '', ...rest]: readonly string[], value: Value): void {
  if (rest.length > 0 && !Object.hasOwn(data, key)) data[key] = {};
  if (rest.length > 0) place(data[key] as Data, rest, value);
  else data[key] = value;
}
