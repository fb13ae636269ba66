import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { DocumentFact } from '../../api/documents.js';
import { redact } from '../../archive/redact.js';
import { locateWorkplace } from '../../archive/workplace.js';
import {
  claudeMemories,
  INDEX_NAME,
  loadedPartOf,
  movedMemories,
  namesNote,
} from '../../clients/claude-code/memories.js';
import { markdownIn } from '../../clients/memories.js';
import { asSentence } from '../../learn/clauses.js';
import { isProgress, kindOfFinding, leadsOf, summaryOf } from '../../learn/lasting/memos.js';
import { MEMO_TERM } from '../../learn/lasting/proposal.js';
import { digest } from '../../store/ids.js';
import { oneLine } from '../../text/clip.js';
import { leadOf } from '../fields.js';
import { outlineOf, plain } from '../markdown.js';
import {
  factOf,
  IMPORTANCE,
  isListItem,
  itemsOf,
  readMemoryFile,
  withoutListMark,
  type Memory,
  type MemoryOrigin,
  type MemorySection,
  type Reading,
} from './memory.js';

const FRONT_MATTER = /^\s{0,8}---[ \t]*\n([^]{0,20000}?)\n---[ \t]*(?:\n|$)/;
const OF_THE_USER = /^(?:feedback|user)(?![a-z])/i;
const PREFERENCES = /\b(?:preferences?|feedback|user (?:rules|profile))\b/i;
const LEAD_CHARACTERS = 300;

/** Whether a text has the front matter that Claude Code gives a note. */
export function isClaudeNote(text: string): boolean {
  const front = FRONT_MATTER.exec(text)?.[1] ?? '';
  return (
    fieldIn(front, 'description') !== '' &&
    /^(?:user|feedback|project|reference)$/.test(fieldIn(front, 'type'))
  );
}

/** Claude Code's memory of one project: an index, and a note in each other file. */
export function* claudeCodeMemories(folder: string, reading: Reading): Generator<Memory> {
  const names = markdownIn(folder);
  const notes = names.filter((name) => name !== INDEX_NAME);
  const origin = originOf(folder, reading);
  for (const file of names) {
    const path = join(folder, file);
    const name = `${claudeMemories.type}:${digest(folder).slice(0, 8)}/${file}`;
    try {
      const { text, modifiedAt } = readMemoryFile(path);
      if (file !== INDEX_NAME) {
        const note = noteOf(file, text);
        const { sessions = [] } = note;
        yield { name, path, modifiedAt, sections: [note], origin: { ...origin, sessions } };
        continue;
      }
      const masked = redact(text);
      const loaded = loadedPartOf(masked);
      for (const [part, words] of Object.entries({
        '': loaded,
        '#rest': masked.slice(loaded.length),
      }))
        yield {
          name: name + part,
          path: path + part,
          modifiedAt,
          sections: indexSections(words, notes),
          origin,
        };
    } catch (error) {
      reading.fail(path, error);
    }
  }
}

function originOf(folder: string, { folders }: Reading): MemoryOrigin {
  const sessions: string[] = [];
  // One that is a link to elsewhere is still named after its project.
  const usual = [folder, ...linksTo(folder)].find((each) =>
    claudeMemories.usualPath.test(join(each, INDEX_NAME)),
  );
  if (usual !== undefined) {
    const slug = basename(dirname(usual));
    const fallback = redact(slug.replace(/^-+/, '')) || claudeMemories.type;
    return { folders: folders.keptIn(dirname(usual)), sessions, slug, fallback };
  }
  const [, projects] = [...movedMemories()].find(([path]) => leadsTo(path, folder)) ?? [];
  if (projects)
    return {
      folders: projects,
      sessions,
      fallback: projects.length > 0 ? claudeMemories.type : 'global',
    };
  return { folders: locateWorkplace(folder).isRepository ? [folder] : [], sessions };
}

function* linksTo(folder: string): Generator<string> {
  if (claudeMemories.usualPath.test(join(folder, INDEX_NAME))) return;
  yield* claudeMemories.folders().filter((path) => leadsTo(path, folder));
}

function leadsTo(path: string, folder: string): boolean {
  return markdownIn(path).length > 0 && realpathSync.native(path) === folder;
}

function noteOf(file: string, text: string): MemorySection {
  const [whole = '', front = ''] = FRONT_MATTER.exec(text) ?? [];
  const description = redact(fieldIn(front, 'description'));
  const body = redact(text.slice(whole.length)).trim();
  const session = fieldIn(front, 'originSessionId');
  // Worded as it is when a transcript shows the note being written, so that the two are one fact.
  const summary = description
    ? summaryOf(description, body)
    : leadOf(body.replace(/^#+ .*/gm, ''), LEAD_CHARACTERS);
  return {
    headings: [fieldIn(front, 'name') || file.replace(/\.md$/, '')],
    text: [description, body].filter(Boolean).join('\n\n'),
    facts: factOf(summary && asSentence(summary, true), {
      ...weightOf(summary, OF_THE_USER.test(fieldIn(front, 'type') || file), IMPORTANCE.note),
      key: MEMO_TERM + file,
    }),
    sessions: session ? [session] : [],
  };
}

/** Older versions wrote the memories themselves here. A line that points to a note adds nothing to that. */
function indexSections(text: string, notes: readonly string[]): MemorySection[] {
  // Under a title of ours, so that its first heading is not taken for one.
  const { sections } = outlineOf({ path: INDEX_NAME, text: `# Index\n\n${text}` });
  return sections.flatMap(({ headings, text: below }) =>
    itemsOf(below).flatMap((item) => {
      const pointer = /^\W*\[[^\]\n]*\]\(([^)\n]+\.md)\)/.exec(item)?.[1];
      if (pointer !== undefined)
        return notes.some((note) => namesNote(pointer, note)) ? [] : { headings, text: item };
      const words = isListItem(item) ? plain(withoutListMark(item)) : '';
      const [lead = words] = leadsOf(item);
      const weight = weightOf(lead, PREFERENCES.test(headings.join(' ')), IMPORTANCE.detail);
      return { headings, text: item, facts: factOf(lead && asSentence(lead, true), weight) };
    }),
  );
}

function weightOf(
  text: string,
  isUsers: boolean,
  importance: number,
): Omit<DocumentFact, 'content'> {
  return isUsers
    ? { kind: 'preference', importance: IMPORTANCE.preference }
    : {
        kind: kindOfFinding(text) === 'gotcha' ? 'gotcha' : 'fact',
        importance: isProgress(text) ? IMPORTANCE.detail : importance,
      };
}

/** At the top or under `metadata`. A model writes these, often not as YAML: "Issue #12: the cause" is one value. */
function fieldIn(front: string, name: string): string {
  const field = new RegExp(`^([ \\t]*)${name}:(.*(?:\\n\\1[ \\t]+.*)*)`, 'm');
  const value = oneLine((field.exec(front)?.[2] ?? '').replace(/^ *[>|][+-]?(?=\n)/, ''));
  const [, quote, quoted] = /^(["'])(.*)\1$/.exec(value) ?? [];
  if (quoted === undefined) return value;
  return quote === '"' ? quoted.replace(/\\(["\\])/g, '$1') : quoted.replaceAll("''", "'");
}
