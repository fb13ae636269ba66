import type { ForgetMatch, ForgetResult } from '../api/results.js';
import { rankEpisodes } from '../recall/episodes.js';
import { aroundMatch } from '../recall/excerpt.js';
import { rankFacts } from '../recall/facts.js';
import { clip } from '../text/clip.js';
import { formatTime } from '../time.js';
import { fitLists, rigid } from './fit.js';
import { withSearch } from './prepare-search.js';
import type { Session } from './session.js';

const MATCHES_OF_EACH = 15;
const MATCH_CHARACTERS = 200;

/** Only what holds the words itself: a list that someone deletes from must not be padded. */
export function listMatches(
  session: Session,
  request: { query: string; project?: string },
): Promise<ForgetResult> {
  return withSearch(
    session,
    { ...request, isLiteral: true, filters: { includeInvalid: true } },
    (search) => {
      const cutMark = (text: string): { cut?: true } =>
        text.length > MATCH_CHARACTERS ? { cut: true } : {};
      const facts = rankFacts(search)
        .map(({ item }) => item)
        .filter(({ score }) => score > 0)
        .slice(0, MATCHES_OF_EACH);
      const { hits, postings } = rankEpisodes(search);
      const episodes = hits
        .map(({ item }) => item)
        .filter(({ found }) => found.length > 0)
        .slice(0, MATCHES_OF_EACH);
      const matches: ForgetMatch[] = [
        ...facts.map(({ fact }) => ({
          uuid: fact.uuid,
          type: 'fact' as const,
          content: clip(fact.text, MATCH_CHARACTERS),
          ...cutMark(fact.text),
          createdAt: formatTime(fact.validAt),
        })),
        ...episodes.map(({ episode: { uuid, content, saidAt, threadName }, passage }) => ({
          uuid,
          type: 'episode' as const,
          content:
            content.length > MATCH_CHARACTERS
              ? aroundMatch(content, passage, postings, MATCH_CHARACTERS)
              : content,
          ...cutMark(content),
          createdAt: formatTime(saidAt),
          sessionId: threadName,
        })),
      ];
      return fitLists({ matches: matches.map(rigid) }, session.replyBytes.atDefaultLimits);
    },
  );
}
