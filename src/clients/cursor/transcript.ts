import { basename } from 'node:path';
import { withoutPrivate } from '../../archive/redact.js';
import { digest } from '../../store/ids.js';
import { inside } from '../../text/elements.js';
import type { TranscriptFormat, TranscriptReader } from '../client.js';
import {
  asSubagents,
  plausibleTime,
  promptEntry,
  replyEntry,
  stepEntry,
  type Entry,
  type Origin,
} from '../entry.js';
import { isObject, items, object, text, textOfBlocks, type Json } from '../json.js';
import { stepOf } from '../steps.js';
import { withoutWrappers } from '../user-turn.js';
import { lookUp } from './catalog.js';
import { isWorkspaceFile, pathsForSlug, placeOfTranscript } from './paths.js';
import {
  EMPTY_WINDOW,
  foldersOfWorkspace,
  inFolders,
  NO_FOLDER,
  UNKNOWN,
  type Whereabouts,
} from './workspaces.js';

/** Its lines have no ids, folder or tool results, and a time only now and then. */
class CursorReader implements TranscriptReader {
  readonly hasHeader = true;
  /** An entry is known by how often its like came before, so reading always starts at the top. */
  readonly isAtRest = false;
  private readonly seen = new Map<string, number>();
  private readonly isSubagent: boolean;
  private origin: Origin;

  constructor(path: string, modifiedAt: number) {
    const { slug, parentId } = placeOfTranscript(path);
    const id = basename(path).replace(/\..*/, '');
    const threadId = parentId ?? id;
    const { place, isSubagent = false } =
      lookUp((catalog) => ({
        place: catalog.whereabouts(threadId),
        isSubagent: catalog.isSubagent(id),
      })) ?? {};
    this.isSubagent = isSubagent;
    this.origin = {
      ...(place ?? (slug === undefined ? {} : whereaboutsOf(slug))),
      standIns: slug === undefined ? [] : [slug, NO_FOLDER],
      threadId,
      subagent: parentId && id,
      saidAt: Math.floor(modifiedAt),
      saidWithin: {},
    };
  }

  read(line: Json): Entry[] | undefined {
    if (line.type === 'turn_ended') return [];
    const { content } = object(line.message);
    if (content === undefined || (line.role !== 'user' && line.role !== 'assistant'))
      return undefined;
    const words = textOfBlocks(content);
    const stamp = line.role === 'user' ? timeIn(words) : undefined;
    if (stamp !== undefined)
      this.origin = { ...this.origin, saidAt: stamp, saidWithin: { from: stamp } };

    const steps = items(content)
      .map(object)
      .flatMap(
        ({ type, name, input }) =>
          (type === 'tool_use' &&
            stepOf(text(name) ?? 'tool', typeof input === 'string' ? { input } : object(input))) ||
          [],
      );
    const prompt = inside(withoutPrivate(words), 'user_query') ?? words;
    // Cursor writes this in place of the model's reasoning.
    const reply = words.replace(/^\[REDACTED\]$/gm, '');
    const said =
      line.role === 'user'
        ? promptEntry(this.placeOf('user', withoutWrappers(prompt)), prompt)
        : replyEntry(this.placeOf('assistant', replyEntry(this.origin, reply)[0]?.content), reply);
    const done = steps.flatMap((step) => {
      const [bare] = stepEntry(this.origin, { ...step, args: undefined });
      return stepEntry(this.placeOf('tool', bare?.content), step);
    });
    return [...(this.isSubagent ? asSubagents(said) : said), ...done];
  }

  /** Stored ids are made of `words`, so what is passed for an entry must never change. */
  private placeOf(role: Entry['role'], words = ''): Origin {
    const { threadId, subagent = '' } = this.origin;
    const key = digest(role, words);
    this.seen.set(key, (this.seen.get(key) ?? 0) + 1);
    return { ...this.origin, identity: `${threadId} ${subagent} ${key} ${this.seen.get(key)}` };
  }
}

/** For a chat that the editor does not list, such as one of Cursor's command line. */
function whereaboutsOf(slug: string): Whereabouts {
  if (slug === EMPTY_WINDOW) return { cwd: NO_FOLDER };
  const folders = pathsForSlug(slug).flatMap((path) =>
    isWorkspaceFile(path) ? foldersOfWorkspace(path) : path,
  );
  const namesNoFolder = /^\d+$|-(?:code-workspace|workspace-json)$/.test(slug);
  return inFolders(folders) ?? (namesNoFolder ? UNKNOWN : { cwd: slug, folderIs: 'slug' });
}

/** "Monday, Aug 24, 2026, 3:01 PM (UTC-5)" */
function timeIn(words: string): number | undefined {
  const [, local, sign = '+', hours = '0', minutes = '0'] =
    /^(?:\w+day, )?(.+?) \(UTC(?:([+-])(\d\d?)(?::(\d\d))?)?\)$/.exec(
      inside(words.slice(0, 200), 'timestamp') ?? '',
    ) ?? [];
  const time =
    Date.parse(`${local} UTC`) -
    Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  return local ? plausibleTime(time) : undefined;
}

export const cursorTranscripts: TranscriptFormat = {
  recognises: (line) =>
    line.type === 'turn_ended' ||
    (line.type === undefined && typeof line.role === 'string' && isObject(line.message)),
  reader: (path, modifiedAt) => new CursorReader(path, modifiedAt),
};
