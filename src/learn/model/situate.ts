import { documentOfThread } from '../../archive/documents.js';
import { episodesById, episodeSizes } from '../../archive/episodes.js';
import { bodyOf, piecesWithoutContext, setContext } from '../../archive/pieces.js';
import { poorAnswer } from '../../models/language-model.js';
import { enqueuePaid } from '../../store/jobs.js';
import { clip, oneLine } from '../../text/clip.js';
import { takeTokens } from '../slices.js';
import { numbered } from './numbering.js';
import { readsAsAnOrder } from './orders.js';
import { SITUATE } from './prompts.js';
import { askAboutLeading } from './refusals.js';
import { Source } from './support.js';
import type { Task } from './task.js';

const MOST_PIECES = 40;
const OPENING = { characters: 1_000, tokens: 400 } as const;
const LONGEST_CONTEXT = 240;
/** A line of context is meant to bring other words than the piece's own. */
const LEAST_SHARE = 0.3;

/** The `situate` job: gives a document's next pieces their line of context, many in one call. */
export const situate: Task = async ({ store, gateway }, threadId) => {
  const document = documentOfThread(store, threadId);
  const room = gateway.roomBeside(SITUATE.system) - OPENING.tokens;
  const pieces = takeTokens(piecesWithoutContext(store, threadId, MOST_PIECES), room);
  const [first] = episodesById(
    store,
    episodeSizes(store, threadId, 0, 1).map(({ id }) => id),
  );
  if (!document || !first || pieces.length === 0) return undefined;

  const opening = `${document.title} (${document.path}): ${clip(oneLine(bodyOf(first)), OPENING.characters)}`;
  const promptFor = (some: readonly { content: string }[]): string =>
    `${opening}\n${numbered(some.map(({ content }) => oneLine(content)))}`;
  const { asked, reply } = await askAboutLeading(pieces, (some) =>
    gateway.ask({ ...SITUATE, user: promptFor(some) }),
  );
  if (reply && !reply.pieces.some(({ piece }) => asked[piece - 1]))
    throw poorAnswer('The language model wrote none of the lines of context that it was asked for');

  const source = new Source([promptFor(asked)]);
  return () => {
    asked.forEach(({ id, uuid }, at) => {
      const [piece] = episodesById(store, [id]);
      const line = clip(
        oneLine(reply?.pieces.find((each) => each.piece === at + 1)?.context ?? ''),
        LONGEST_CONTEXT,
      );
      const isSound = source.supports(line, LEAST_SHARE) && !readsAsAnOrder(line);
      // The file may have been imported again meanwhile.
      if (piece?.uuid === uuid) setContext(store, piece, isSound ? line : '');
    });
    if (piecesWithoutContext(store, threadId, 1).length > 0)
      enqueuePaid(store, { kind: 'situate', subject: threadId });
  };
};
