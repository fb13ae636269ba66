import type { ModelStatus, StudyResult, Usage } from '../api/model-results.js';
import type {
  ChangedFile,
  Edge,
  EmbeddingsStatus,
  EpisodeHit,
  Message,
  Node,
  ObservationHit,
  TaskSummary,
} from '../api/results.js';
import type { SharedProject } from '../api/sync.js';
import { ourCommand } from '../config/command.js';
import { clip, oneLine } from '../text/clip.js';
import { formatDate, formatDay, formatMinute, momentSaid } from '../time.js';

const LINE_CHARACTERS = 400;
/** Past an entry's id. */
export const INDENT = ' '.repeat(12);

/** Every command takes a UUID by its first eight characters. */
export const shortId = (id: string): string =>
  /^[\da-f]{8}-[\da-f-]{27}$/i.test(id) ? id.slice(0, 8) : id;
export const day = (time: string): string => formatDay(Date.parse(time));
const date = (time: string): string => formatDate(Date.parse(time));
export const daySaid = (time: string, type: string): string =>
  formatDay(momentSaid({ saidAt: Date.parse(time), type }));
export const minute = (time: string): string => formatMinute(Date.parse(time));
export const plural = (count: number, noun: string, nouns = `${noun}s`): string =>
  `${count.toLocaleString('en-US')} ${count === 1 ? noun : nouns}`;

export function entry(id: string, text: string, details: readonly (string | undefined)[]): string {
  return `  ${shortId(id)}  ${clip(oneLine(text), LINE_CHARACTERS)}\n${INDENT}${details.filter(Boolean).join(', ')}`;
}

function changes(files: readonly ChangedFile[] = []): string[] {
  return files.map(
    ({ path, state }) => `${path} ${state === 'gone' ? 'is gone' : 'has changed since'}`,
  );
}

export function edgeEntry({
  uuid,
  fact,
  kind,
  topic,
  author,
  importedFrom,
  validAt,
  invalidAt,
  changedFiles,
}: Edge): string {
  return entry(uuid, fact, [
    kind,
    topic && `on ${oneLine(topic)}`,
    author && `from ${oneLine(author)}`,
    importedFrom && `from ${importedFrom}`,
    invalidAt ? `held ${date(validAt)} to ${date(invalidAt)}` : `since ${date(validAt)}`,
    ...changes(changedFiles),
  ]);
}

export function episodeEntry({
  uuid,
  content,
  name,
  role,
  provenance = role,
  author,
  createdAt,
  type,
  sessionId,
  changedFiles,
}: EpisodeHit): string {
  return entry(uuid, content, [
    name ?? provenance,
    author && `from ${oneLine(author)}`,
    daySaid(createdAt, type),
    `thread ${shortId(sessionId)}`,
    ...changes(changedFiles),
  ]);
}

export function nodeEntry({ uuid, name, labels, summary }: Node): string {
  return entry(uuid, `${name} (${labels.join(', ')})`, [clip(summary, LINE_CHARACTERS)]);
}

export function observationEntry({
  uuid,
  summary,
  name,
  createdAt,
  sessionId,
  retiredAt,
}: ObservationHit): string {
  return entry(uuid, summary, [
    name,
    day(createdAt),
    sessionId ? `thread ${shortId(sessionId)}` : 'across threads',
    retiredAt && `retired ${day(retiredAt)}`,
  ]);
}

export function messageBlock({
  uuid,
  role,
  subagent,
  provenance = subagent ? 'subagent' : role,
  name,
  createdAt,
  content,
  toolCall,
}: Message): string {
  const command = toolCall?.command && !content.startsWith('$ ') ? `$ ${toolCall.command}\n` : '';
  return `${shortId(uuid)}  ${name ?? toolCall?.name ?? provenance}, ${minute(createdAt)}\n${command}${content}`;
}

export function taskBlock({ title, endedAt, notes, files, handles }: TaskSummary): string {
  const names = handles.map(({ kind, name }) => `${kind} ${name}`);
  return [
    `Task: ${title} (${day(endedAt)})`,
    ...notes.map(({ kind, text, message }) => `  ${shortId(message)}  ${kind}: ${text}`),
    ...(files.length > 0 ? [`  changed: ${files.join(', ')}`] : []),
    ...(names.length > 0 ? [`  ${names.join(', ')}`] : []),
  ].join('\n');
}

/** Titled lists with a blank line between them. Empty ones are left out. */
export function sections(lists: Readonly<Record<string, readonly string[] | undefined>>): string {
  return Object.entries(lists)
    .flatMap(([title, entries]) => (entries?.length ? [[title, ...entries].join('\n')] : []))
    .join('\n\n');
}

export function table(rows: readonly (readonly string[])[]): string {
  const widthOf = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widthOf(column)))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function describeSearch({ state, reason, model, pending = 0 }: EmbeddingsStatus): string {
  if (state !== 'on') return `by keyword only. ${reason}`;
  const waiting = pending > 0 ? `; ${plural(pending, 'memory', 'memories')} still to embed` : '';
  return `by keyword and by meaning (${model})${waiting}`;
}

export function describeModel({
  state,
  reason,
  provider,
  model,
  pending,
  refused,
}: ModelStatus): string {
  if (state === 'off') return `off, so facts are learnt by rules alone. ${reason}`;
  const name = model ? `${model} through ${provider}` : `${provider}`;
  const waiting = pending > 0 ? `, with ${plural(pending, 'message')} to read` : '';
  const trouble = {
    on: '',
    capped: `. It has reached today's cap. ${reason}`,
    failed: `. ${reason}`,
  }[state];
  const skipped = refused > 0 ? ` (its content filter refused ${plural(refused, 'message')})` : '';
  return name + skipped + waiting + trouble;
}

export function describeUsage({ calls, inputTokens, outputTokens, cost }: Usage): string {
  const price =
    cost === undefined || calls === 0
      ? ''
      : cost < 0.005
        ? ', under $0.01'
        : `, about $${cost.toFixed(2)}`;
  return `${plural(calls, 'call')}, ${plural(inputTokens + outputTokens, 'token')}${price}`;
}

export function describeEstimate(estimate: StudyResult['estimate']): string {
  const days = estimate.days > 1 ? ` At the daily cap, that takes ${estimate.days} days.` : '';
  return `${describeUsage(estimate)}.${days}`;
}

function ago(seconds: number): string {
  const [size, unit] = (
    [
      [86_400, 'day'],
      [3_600, 'hour'],
      [60, 'minute'],
    ] as const
  ).find(([least]) => seconds >= least) ?? [1, 'second'];
  return seconds === 0 ? 'just now' : `${plural(Math.floor(seconds / size), unit)} ago`;
}

/** Rows for a table. */
export function describeShared(shared: SharedProject): string[][] {
  const { project, key, threads, unsent, lagSeconds, waiting, refused, lastError } = shared;
  const when = lagSeconds === undefined ? 'never synced' : `synced ${ago(lagSeconds)}`;
  const notes = [
    waiting > 0 &&
      `${plural(waiting, 'record')} from a newer Threadlore must wait. Upgrade to read ${waiting === 1 ? 'it' : 'them'}.`,
    refused > 0 && `Left out as not valid: ${plural(refused, 'record')} on the server.`,
  ];
  return [
    [
      'Shared',
      `${project} as ${key}${threads ? ', with threads' : ''}: ${when}, ${plural(unsent, 'record')} to send`,
    ],
    ...notes.flatMap((note) => (note ? [['', note]] : [])),
    ...(lastError ? [['Sync error', lastError]] : []),
  ];
}

export function describePause(since: number): string {
  return `since ${formatMinute(since)}, so nothing is captured or recalled. "${ourCommand('resume')}" ends that.`;
}
