import { isRefusal } from '../../models/language-model.js';

/** Undefined if the model refuses. Asking again would get the same, so the job goes on without. */
export async function unlessRefused<Reply>(asking: Promise<Reply>): Promise<Reply | undefined> {
  try {
    return await asking;
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

/**
 * Asks about some items, and after a refusal about the first half of them, and so on. There is no
 * reply if the first item is refused by itself: the job skips that one, and takes the rest next time.
 */
export async function askAboutLeading<Item, Reply>(
  items: readonly Item[],
  ask: (items: readonly Item[]) => Promise<Reply>,
): Promise<{ asked: readonly Item[]; reply: Reply | undefined }> {
  const reply = items.length > 0 ? await unlessRefused(ask(items)) : undefined;
  return reply !== undefined || items.length <= 1
    ? { asked: items, reply }
    : askAboutLeading(items.slice(0, Math.floor(items.length / 2)), ask);
}
