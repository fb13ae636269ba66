import { threadIdOf } from '../archive/addresses.js';
import { inSpokenOrder, type Episode } from '../archive/episodes.js';
import { shortThreadName } from '../archive/threads.js';
import { taskAt } from '../graph/tasks.js';
import type { Layout, Section } from '../routing/layout.js';
import { momentSaid } from '../time.js';
import { conclusionsIn, type Conclusion } from './conclusions.js';
import { Selection } from './selection.js';
import type { EpisodeMatch, RankedEpisodes } from './episodes.js';
import type { FactList } from './fact-list.js';
import { episodeLine, threadHeading } from './lines.js';
import { checkAgainstFacts, type Checked } from './outdated.js';
import type { Search } from './search.js';
import { CONCLUSIONS, PACKING } from './weights.js';

type TaskSection = Section & { readonly key: string };

const MOST_MISSES = 30;

/** Fills a layout with whole sentences from threads of work, under the titles of their tasks. */
export function packWork(
  search: Search,
  layout: Layout,
  ranked: RankedEpisodes,
  matches: readonly EpisodeMatch[],
  list: FactList,
): void {
  const { store, files } = search;
  const checked = new Map<number, Checked>();
  const check = (episode: Episode): Checked => {
    const result =
      checked.get(episode.id) ?? checkAgainstFacts(search, episode, ranked.postings, list);
    checked.set(episode.id, result);
    return result;
  };
  const best = matches.slice(0, CONCLUSIONS.messages + layout.budget.tokens / 100);
  const conclusions = conclusionsIn(
    search,
    best,
    ranked.postings,
    (episode) => check(episode).content,
  );
  const selection = new Selection(store, conclusions, ranked.passageCount, layout.budget.tokens);

  // A section takes its place when it gets its first line.
  const sections = new Map<string, TaskSection>();
  const sectionOf = (episode: Episode): TaskSection => {
    const { id, threadName } = episode;
    const task = taskAt(store, threadIdOf(id), episode);
    const key = `${threadName} ${task?.id}`;
    // A title that is only the old request would add nothing to the lines under it.
    return (
      sections.get(key) ?? {
        key,
        heading: threadHeading(
          momentSaid(episode),
          shortThreadName(store, threadName),
          task?.hasOwnTitle ? task.title : undefined,
        ),
        order: layout.nextOrder,
      }
    );
  };

  const spoken = [...new Set(conclusions.map(({ episode }) => episode))].sort(inSpokenOrder);
  const quoted = new Map<number, Conclusion[]>();
  for (let misses = 0; misses < MOST_MISSES && layout.budget.tokens >= PACKING.leastUsefulTokens;) {
    const next = selection.next();
    if (!next) return;
    const { episode } = next;
    const { successors, isTold } = check(episode);
    // An outdated statement is never shown without what took its place.
    if (isTold() || !successors.every((fact) => list.add(fact))) continue;
    const own = [...(quoted.get(episode.id) ?? []), next].sort((a, b) => a.at - b.at);
    const line = episodeLine(episode, joined(own), successors.length > 0, files.ofEpisode(episode));
    const section = sectionOf(episode);
    if (layout.put(section, line, spoken.indexOf(episode))) {
      sections.set(section.key, section);
      quoted.set(episode.id, own);
      selection.take(next);
    } else misses++;
  }
}

function joined(conclusions: readonly Conclusion[]): string {
  return conclusions
    .map(({ at, text }, place) => {
      const before = conclusions[place - 1];
      if (!before) return text;
      if (before.at !== at - 1) return ` … ${text}`;
      return /[.!?:。！？：]\W?$/.test(before.text) ? ` ${text}` : `; ${text}`;
    })
    .join('');
}
