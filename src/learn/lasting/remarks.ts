import type { Episode } from '../../archive/episodes.js';
import { dropElements } from '../../text/frame.js';
import { statementsIn, type Statement } from '../../text/statements.js';
import {
  CHECKS_HEADING,
  isNarration,
  isQuestion,
  isRoutine,
  isWholeProse,
  withoutInterjection,
} from '../../text/telling.js';
import { ownSentences } from '../own-words.js';

/** A sentence that may say something lasting, with what stood around it. */
export interface Remark {
  readonly text: string;
  readonly voice: 'user' | 'agent';
  /** The sentence before it in its paragraph, and the heading over it. */
  readonly before: string;
  readonly heading: string;
  /** The agent's next sentence, in the same paragraph. */
  readonly after?: string;
  readonly isItem: boolean;
  readonly source: Episode['provenance'];
  readonly messageLength: number;
}

type Said = Pick<Episode, 'provenance' | 'type' | 'content'>;

const BYTES = { user: { least: 15, most: 380 }, agent: { least: 50, most: 380 } } as const;
const READ_CHARACTERS = 12_000;
/** An agent says fifty thousand things a month. Those that last say what holds, or why, and so have one of these. */
const MAY_LAST =
  /n['’]t\b|\b(?:not|no|never|always|must|only|cannot|requires?|needs?|silently|because|since|so|instead|rather|default|convention|should|ignores?|unless|otherwise|even|deliberate\w*|intentional\w*|decid\w+|decision|chose|prefer\w*|avoid\w*|every|gotcha|rule|design|whereas|but)\b|必須|必须|不能|不會|不会|因為|因为|ため|必要|ない/i;

export function remarksIn({ provenance, type, content }: Said): Remark[] {
  if (type === 'json') return [];
  if (provenance === 'user') return usersRemarks(content);
  return ['assistant', 'commit', 'plan'].includes(provenance)
    ? agentsRemarks(content, provenance)
    : [];
}

function usersRemarks(content: string): Remark[] {
  const sentences = ownSentences(content);
  return sentences
    .map((text, at): Remark => {
      return {
        text,
        voice: 'user',
        before: sentences[at - 1] ?? '',
        heading: '',
        isItem: false,
        source: 'user',
        messageLength: content.length,
      };
    })
    .filter(hasAFactsLength);
}

function agentsRemarks(content: string, source: Remark['source']): Remark[] {
  if (!MAY_LAST.test(content)) return [];
  const statements = statementsIn(dropElements(content.slice(0, READ_CHARACTERS), 'threadlore'));
  return statements.flatMap((statement, at) => {
    const [previous, next] = [statements[at - 1], statements[at + 1]];
    const remark: Remark = {
      text: withoutInterjection(statement.text),
      voice: 'agent',
      before: previous?.line === statement.line ? previous.text : '',
      after: next?.line === statement.line && isWholeProse(next) ? next.text : undefined,
      heading: statements[statement.under ?? -1]?.text ?? '',
      isItem: statement.form === 'item',
      source,
      messageLength: content.length,
    };
    return hasAFactsLength(remark) && asserts(remark, statement) ? remark : [];
  });
}

function hasAFactsLength({ text, voice }: Remark): boolean {
  const bytes = Buffer.byteLength(text);
  return bytes >= BYTES[voice].least && bytes <= BYTES[voice].most;
}

function asserts({ text, heading }: Remark, statement: Statement): boolean {
  return (
    MAY_LAST.test(text) &&
    isWholeProse(statement) &&
    !isQuestion(text) &&
    !isNarration(text) &&
    !isRoutine(text) &&
    !CHECKS_HEADING.test(heading)
  );
}
