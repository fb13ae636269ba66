import type { Episode } from '../archive/episodes.js';
import { THE_USER } from '../graph/names.js';
import type { Category } from '../graph/observations.js';
import { clip, oneLine } from '../text/clip.js';
import { contentTerms } from '../text/stop-words.js';
import { withoutLeadIn } from './clauses.js';
import { errorIn, invocationOf, onlyLooks } from './commands.js';
import { readSentence } from './extract.js';
import { outputOf } from './fixes.js';
import { ownSentences, proseOf } from './own-words.js';

/** A sentence or a step of a thread that may be worth an observation. */
export interface Highlight {
  readonly category: Category;
  readonly priority: 1 | 2 | 3;
  readonly text: string;
  readonly episodes: readonly [Episode, ...Episode[]];
}

const LONGEST_HIGHLIGHT = 280;
const FEWEST_TERMS = 2;
const INTRODUCED_SENTENCES = 8;

const REQUEST =
  /\?$|^(?:let's|lets|can you|could you|would you|i (?:want|need|'d like)|we (?:need|should)|help|add|fix|make|write|create|implement|update|change|remove|delete|refactor|rename|move|check|find|look|investigate|explain|review|build|set up|debug|run|test|migrate|deploy|port|convert|improve|speed up|document|show|give|tell|finish|continue|analy[sz]e|please|tidy|clean up|merge|rebase|commit|upgrade|install|extract|split|handle|support|use)\b/i;
/** A slash command, or an agent called by name. */
const ADDRESS = /^(?:\/[\w:-]+|@"[^"]+"|Q:|question:) +/i;
const NARRATION =
  /^(?:let me|let's|now (?:let|I)|I'll|I will|I'm going to|I need to|I can|I see|first,|next,|sure|certainly|of course|you're (?:absolutely )?right|feel free|hope|would you like|do you want)\b|:$/i;

/** The first that matches names a sentence of the assistant's. */
const REPORTS: readonly (readonly [Category, RegExp])[] = [
  [
    'open',
    /\b(?:TODO|still (?:needs?|fail(?:s|ing)?|open|missing|to do|ha(?:ve|s) to)|not yet|remains? (?:open|to)|left to do|next steps? (?:is|are|would)|follow-up|(?:haven't|have not|didn't|did not) (?:yet )?(?:run|test|finish|verif|fix|implement)\w*|blocked (?:on|by))\b/i,
  ],
  [
    'fixed',
    /^(?:I(?:'ve| have)? (?:successfully )?)?(?:fixed|resolved|solved)\b|\b(?:the fix (?:is|was)|(?:is|are|has been|have been) (?:now )?(?:fixed|resolved)|tests? (?:now )?(?:all )?pass(?:es|ed)?\b|now (?:pass(?:es)?|works?))/i,
  ],
  [
    'changed',
    /^(?:(?:I|we)(?:'ve| have)? (?:also |now |successfully )*)?(?:added|updated|changed|removed|deleted|renamed|moved|created|implemented|refactored|replaced|wrote|rewrote|migrated|committed|pushed|merged)\b/i,
  ],
  ['failed', /\b(?:failed|is failing|are failing|crashe[sd]|throws|timed out)\b/i],
  ['noted', /\b(?:root cause|the (?:bug|issue|problem) (?:is|was))\b/i],
  ['decided', /\b(?:decided|I chose|went with|we agreed)\b/i],
];

/** What the user asked for and laid down, and what the assistant reported. */
export function highlightsOfSpeech(episode: Episode): Highlight[] {
  const highlight = (
    category: Category,
    priority: Highlight['priority'],
    sentence: string,
  ): Highlight => ({
    category,
    priority,
    text: clip(oneLine(sentence), LONGEST_HIGHLIGHT),
    episodes: [episode],
  });
  const prose = proseOf(episode.content).filter(
    (sentence) => contentTerms(sentence).length >= FEWEST_TERMS,
  );

  if (episode.provenance === 'user' || episode.provenance === 'script') {
    const own = new Set(ownSentences(episode.content));
    const setting = { speaker: THE_USER, isBrief: own.size <= 5 };
    let requests = 0;
    return prose.map((sentence, at) => {
      if (own.has(sentence) && readSentence(sentence, setting).length > 0)
        return highlight('decided', 1, sentence);
      const isRequest =
        [sentence, withoutLeadIn(sentence.replace(ADDRESS, ''))].some((form) =>
          REQUEST.test(form),
        ) &&
        (own.has(sentence) || at === 0);
      // "Fix this:" says nothing without what follows.
      const asked =
        sentence.endsWith(':') && requests === 0
          ? prose.slice(at, at + INTRODUCED_SENTENCES).join(' ')
          : sentence;
      if (isRequest) return highlight('asked', requests++ === 0 ? 1 : 2, asked);
      if (own.has(sentence) && REPORTS[0]?.[1].test(sentence))
        return highlight('open', 1, sentence);
      return highlight('noted', at < 3 ? 2 : 3, sentence);
    });
  }
  return prose
    .filter((sentence) => !NARRATION.test(withoutLeadIn(sentence)))
    .map((sentence) => {
      const text = sentence.replace(/^#+ |^(?:perfect|great|excellent|done|good)[!.,] */i, '');
      const category = REPORTS.find(([, pattern]) => pattern.test(text))?.[0];
      return highlight(
        category ?? 'noted',
        category && episode.provenance === 'assistant' ? 2 : 3,
        text,
      );
    });
}

const FILES_IN_A_HIGHLIGHT = 12;

/** The files changed, the commands run, and for a failed command what came before it passed. */
export function highlightsOfWork(episodes: readonly Episode[]): Highlight[] {
  const highlights: Highlight[] = [];
  const changes = new Map<string, Episode>();
  const failures = new Map<string, { episode: Episode; changedSince: Set<string> }>();
  for (const episode of episodes) {
    const { command: whole, exitCode, filesChanged = [] } = episode.toolCall ?? {};
    for (const file of filesChanged) {
      changes.set(file, episode);
      for (const { changedSince } of failures.values()) changedSince.add(file);
    }
    if (!whole || onlyLooks(invocationOf(whole))) continue;
    const command = `\`${clip(oneLine(whole), 100)}\``;
    const failure = failures.get(command);
    if (exitCode) {
      const error = clip(oneLine(errorIn(outputOf(episode)) ?? ''), 140);
      failures.set(command, failure ?? { episode, changedSince: new Set() });
      highlights.push({
        category: 'failed',
        priority: 2,
        text: `${command} exited ${exitCode}${error ? `: ${error}` : ''}`,
        episodes: [episode],
      });
    } else if (failure && exitCode === 0) {
      const files = [...failure.changedSince].slice(0, 5).join(', ');
      failures.delete(command);
      highlights.push({
        category: 'fixed',
        priority: 1,
        text: `${command} passed ${files ? `after changes to ${files}` : 'on a later run'}`,
        episodes: [episode, failure.episode],
      });
    } else {
      highlights.push({ category: 'ran', priority: 3, text: command, episodes: [episode] });
    }
  }

  const changed = [...changes];
  for (let at = 0; at < changed.length; at += FILES_IN_A_HIGHLIGHT) {
    const group = changed.slice(at, at + FILES_IN_A_HIGHLIGHT);
    const [first, ...others] = new Set(group.map(([, episode]) => episode));
    if (first)
      highlights.push({
        category: 'changed',
        priority: 1,
        text: group.map(([file]) => file).join(', '),
        episodes: [first, ...others],
      });
  }
  return highlights;
}
