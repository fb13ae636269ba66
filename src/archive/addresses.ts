// An episode's row id is made of its thread's id and its position there, and a passage's of its
// episode's id and its number. So a list of ids from the keyword index already tells which turns
// are neighbours and which share a thread, without a row being read. All fit in 53 bits.

export const EPISODES_PER_THREAD = 2 ** 20;
export const PASSAGES_PER_EPISODE = 2 ** 10;
/** A few exchanges: what one vector can still be about. */
export const EPISODES_PER_STRETCH = 16;
/** What assistants and tools said is numbered from here, so that an id also tells whose words it holds. */
export const FIRST_PASSAGE_OF_OTHERS = PASSAGES_PER_EPISODE / 2;
export const MOST_THREADS = 2 ** 23 - 1;

/** In SQL, `episodes.id >> THREAD_SHIFT` is the thread's id. */
export const THREAD_SHIFT = 20;

export function episodeIdAt(threadId: number, position: number): number {
  return threadId * EPISODES_PER_THREAD + position;
}

export function threadIdOf(episodeId: number): number {
  return Math.floor(episodeId / EPISODES_PER_THREAD);
}

export function positionOf(episodeId: number): number {
  return episodeId % EPISODES_PER_THREAD;
}

export function stretchIdOf(episodeId: number): number {
  return Math.floor(episodeId / EPISODES_PER_STRETCH);
}

export function episodeIdOf(passageId: number): number {
  return Math.floor(passageId / PASSAGES_PER_EPISODE);
}

export function threadIdOfPassage(passageId: number): number {
  return Math.floor(passageId / (PASSAGES_PER_EPISODE * EPISODES_PER_THREAD));
}

/** Whether the user said or supplied it. */
export function isUsersPassage(passageId: number): boolean {
  return passageId - episodeIdOf(passageId) * PASSAGES_PER_EPISODE < FIRST_PASSAGE_OF_OTHERS;
}

/** The first and last id, for BETWEEN, of a thread's episodes from a position on. */
export function episodeRange(threadId: number, from = 0): [number, number] {
  return [episodeIdAt(threadId, from), episodeIdAt(threadId + 1, 0) - 1];
}

export function passageRange(episodeId: number): [number, number] {
  return [episodeId * PASSAGES_PER_EPISODE, (episodeId + 1) * PASSAGES_PER_EPISODE - 1];
}
