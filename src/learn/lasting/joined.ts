import { lastSaidBefore, type Episode } from '../../archive/episodes.js';
import { studyStates } from '../../archive/studies.js';
import type { Store } from '../../store/store.js';
import { clip } from '../../text/clip.js';
import { statementsIn } from '../../text/statements.js';
import { isQuestion, isRoutine, isWholeProse, withoutInterjection } from '../../text/telling.js';
import type { Finding } from '../findings.js';
import { ownSentences } from '../own-words.js';
import { tellsOfChange } from '../tasks/roles.js';
import { asideIn, LIKELIHOOD } from './asides.js';

const LONGEST = { prompt: 300, quoted: 200, reply: 4_000 } as const;

/** "Never do that again" is a rule only together with the reply before it, so the fact quotes and cites both. */
export function joinedRules(store: Store, prompt: Episode): Finding[] {
  if (prompt.provenance !== 'user' || prompt.content.length > LONGEST.prompt) return [];
  const aside = asideIn(ownSentences(prompt.content)[0] ?? '');
  if (!aside?.leans || aside.score < LIKELIHOOD.sure) return [];
  // A language model words such a rule better.
  if (studyStates(store, [prompt.id]).size > 0) return [];
  const reply = lastSaidBefore(store, prompt.id, 'assistant');
  const between = lastSaidBefore(store, prompt.id, 'user');
  if (!reply?.learn || (between && between.id > reply.id)) return [];

  const said = statementsIn(reply.content.slice(-LONGEST.reply))
    .filter((each) => isWholeProse(each) && !isRoutine(each.text))
    .map(({ text }) => withoutInterjection(text));
  // What it asked, or else what it did. Among several things, there is no telling which was meant.
  const done = said.filter((text) => tellsOfChange(text, false));
  const [meant, ...others] = isQuestion(said.at(-1) ?? '')
    ? said.slice(-1)
    : done.length > 0
      ? done
      : said;
  if (meant === undefined || others.length > 0) return [];
  const text = `${aside.text} (In answer to the agent's "${clip(meant, LONGEST.quoted)}")`;
  const reading = { kind: 'rule', text, isQuoted: true } as const;
  return [prompt, reply].map((episode) => ({
    reading,
    episode,
    validAt: prompt.saidAt,
    origin: 'wording',
  }));
}
