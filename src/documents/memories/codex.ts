import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { DocumentFact } from '../../api/documents.js';
import { redact } from '../../archive/redact.js';
import { markdownIn } from '../../clients/memories.js';
import { expandTilde } from '../../config/tilde.js';
import { digest } from '../../store/ids.js';
import { parseTime } from '../../time.js';
import { outlineOf, plain, type Section } from '../markdown.js';
import {
  factOf,
  IMPORTANCE,
  isListItem,
  itemsOf,
  readMemoryFile,
  withoutListMark,
  type Memory,
  type MemorySection,
  type Reading,
} from './memory.js';

type Weight = Omit<DocumentFact, 'content'>;

const TYPE = 'codex-memory';
const GROUP = /^(?=#{1,2} +\**Task Group\b)/im;
const TASK = /^task\b/;
const TASK_MARK = / ?\[Tasks? ([\d, &–-]+)\]| ?\[ad-hoc(?: note)?\]/gi;
/** Where a path starts, on any system. */
const PATH = /^(?:~?[\\/]|[A-Za-z]:[\\/])/;
const BETWEEN_PATHS = /(?:,| and| or| plus| \+| \|) +(?=(?:cwd=)?(?:~?\/|[A-Za-z]:[\\/]))/;
const PROSE_AFTER = /,? (?:\(|(?:and|or|plus|with) [a-z])[^\\/]*$/;

/** Whether a text is Codex's handbook or its summary of that. */
export function isCodexMemory(text: string): boolean {
  return GROUP.test(text) ? /applies_to\W/.test(text) : /^\s*v\d\s+## User Profile/i.test(text);
}

/** The handbook and its summary. The other files retell sessions, which are imported from their transcripts. */
export function* codexMemories(folder: string, { fail }: Reading): Generator<Memory> {
  const readers = { 'MEMORY.md': groupsIn, 'memory_summary.md': summaryIn };
  for (const [file, read] of Object.entries(readers)) {
    if (!markdownIn(folder).includes(file)) continue;
    const path = join(folder, file);
    try {
      const { text, modifiedAt } = readMemoryFile(path);
      for (const { part, ...memory } of read(text))
        yield {
          ...memory,
          name: `${TYPE}:${digest(path, part).slice(0, 8)}/${file}`,
          path: part === '' ? path : `${path}#${digest(part).slice(0, 8)}`,
          modifiedAt,
        };
    } catch (error) {
      fail(path, error);
    }
  }
}

type Part = Pick<Memory, 'sections' | 'origin'> & { readonly part: string };

/** What Codex tells itself in every project. Its list of topics only points into the handbook. */
function summaryIn(text: string): Part[] {
  const [general = ''] = text.split(/^#+ What.s in Memory/im);
  const sections = outlineOf({ path: '', text: `# Summary\n\n${general}` })
    .sections.filter(({ headings }) => headings.length > 0)
    .flatMap((section) => itemsUnder(section, IMPORTANCE.preference));
  return [{ part: '', sections, origin: { folders: [], sessions: [], fallback: 'global' } }];
}

/** One for each folder, since groups of tasks are renamed and merged all the time. */
function groupsIn(text: string): Part[] {
  const parts = new Map<string, Part>();
  for (const block of text.split(GROUP)) {
    const { title = '', sections } = outlineOf({ path: '', text: block.replace(/^##/, '#') });
    const named = pathsIn(/applies_to\W+(?:cwd\W*?=)?([^;\n]*)/i.exec(block)?.[1] ?? '');
    const ranIn = [...block.matchAll(/\(cwd=(.+?)(?:, \w+=|\)$)/gm)].flatMap(([, cwd = '']) =>
      pathsIn(cwd),
    );
    // A family of worktrees, or a kind of work, is placed by where its sessions ran.
    const isExact = named.length > 0 && !named.some((path) => /[*<{]/.test(path));
    const folders = [...new Set(isExact ? named : ranIn)].sort();
    const group = title.replace(/^Task Group\W*?: */i, '');
    const part = folders.join('\n') || `group ${group}`;
    const own = sections
      .filter(({ headings }) => headings.length > 0 && !isOfTasks(headings))
      .flatMap((section) => itemsUnder(section, IMPORTANCE.preferenceOfATask, sections))
      .map((section) => ({
        ...section,
        headings: [group, ...(section.headings ?? [])].filter(Boolean),
        folders: [...named, ...ranIn],
      }));
    const earlier = parts.get(part);
    const sessions = [...(earlier?.origin.sessions ?? []), ...valuesIn(block, 'thread_id')];
    parts.set(part, {
      part,
      sections: [...(earlier?.sections ?? []), ...own],
      origin: { folders, sessions, fallback: TYPE },
    });
  }
  return [...parts.values()];
}

/** A task lists its sources and keywords. Some versions put what was learnt beneath it too. */
function isOfTasks(headings: readonly string[]): boolean {
  return /^(?:task\b|rollout.summary.files|keywords)/i.test(headings.at(-1) ?? '');
}

function itemsUnder(
  { headings, label, text }: Section,
  ofPreference: number,
  all: readonly Section[] = [],
): MemorySection[] {
  const weight: Weight = /preference/.test(label)
    ? { kind: 'preference', importance: ofPreference }
    : { kind: /failure/.test(label) ? 'gotcha' : 'fact', importance: IMPORTANCE.detail };
  return itemsOf(redact(text)).map((item) => {
    const words = item.replace(TASK_MARK, '');
    const sources = sourcesOf(item, all);
    const times = valuesIn(sources, 'updated_at').flatMap((time) => parseTime(time) ?? []);
    return {
      headings: headings.slice(-1),
      text: words,
      facts: isListItem(words) ? factOf(plain(withoutListMark(words)), weight) : [],
      sessions: valuesIn(sources, 'thread_id'),
      saidAt: times.length > 0 ? Math.max(...times) : undefined,
    };
  });
}

/** What stands under the tasks that an item cites, or under all if it cites none. */
function sourcesOf(item: string, all: readonly Section[]): string {
  const cited = [...item.matchAll(TASK_MARK)].flatMap(([, list]) => list?.match(/\d+/g) ?? []);
  return all
    .filter(({ headings: [task = ''] }) => TASK.test(task.toLowerCase()))
    .filter(
      ({ headings: [task = ''] }) =>
        cited.length === 0 || cited.includes(/\d+/.exec(task)?.[0] ?? ''),
    )
    .map(({ text }) => text)
    .join('\n');
}

function valuesIn(text: string, name: string): string[] {
  return [...text.matchAll(new RegExp(`\\b${name}=\`?([\\w:+.-]+)`, 'g'))].flatMap(
    ([, value]) => value ?? [],
  );
}

/** A path may have spaces in it, so prose after one is told apart only by its usual openings. */
function pathsIn(written: string): string[] {
  return written
    .replace(/[`"]/g, '')
    .split(BETWEEN_PATHS)
    .map((path) => path.trim().replace(/^cwd=|^\\\\\?\\|,? reuse_rule=.*|(?<=.)[\\/]$/g, ''))
    .filter((path) => PATH.test(path))
    .map(expandTilde)
    .map((path) => (existsSync(path) ? path : path.replace(PROSE_AFTER, '')));
}
