// Every number that shapes a ranking, with its reason. docs/recall.md has what they achieve.

/** BM25's usual saturation. Passages are of even length, so length counts for less than usual. */
export const BM25 = { k1: 1.2, b: 0.5, typicalTerms: 40 } as const;

export const SHARES = {
  /** A reply rarely repeats the words of its question, so it inherits from the turn before it. */
  previousTurn: 0.4,
  /** And a question is explained by its answer, though less. */
  nextTurn: 0.25,
  /** One speaker's last turn and next turn. */
  secondNeighbour: 0.15,
  /** A thread that is about the question lifts each of its matches. */
  thread: 0.5,
  /** Query words in an episode's other passages count, but less than words that stand together. */
  otherPassages: 0.3,
  /** Two query words side by side, as they were asked, name one thing. */
  phrase: 0.3,
} as const;

export const BOOSTS = {
  /** Said by the person whom the question names. */
  namedSpeaker: 1.6,
  /** Said in the period that the question names. */
  date: 2,
} as const;

/** The user's own words are the record. Assistants and tools say much more, and echo the rest. */
export const VOICES = {
  user: 1,
  note: 1,
  data: 1,
  assistant: 0.6,
  subagent: 0.5,
  tool: 0.5,
  system: 0.3,
} as const;
/** When the question asks what the assistant said, it is the other way round. */
export const VOICES_FOR_ASSISTANT = { ...VOICES, user: 0.8, assistant: 1 } as const;

/** Reciprocal rank fusion. Matching the words decides; the other lists reorder close calls. */
export const FUSION = { k: 20, keywords: 1, graph: 0.1, importance: 0.03, recency: 0.03 } as const;
/** Facts are short, so their links and ratings must say what their few words cannot. */
export const FACT_FUSION = {
  k: 20,
  keywords: 1,
  graph: 0.3,
  importance: 0.08,
  recency: 0.05,
} as const;

/** Entity to fact to entity to fact. Further out, all is linked to all. */
export const WALK_DEPTH = 3;

/** How many of the index's best matches are read and scored in full. */
export const SHORTLIST = 250;
/** A pasted report has hundreds of words, of which the rarest say what it is about. */
export const MOST_QUERY_TERMS = 64;

export const PACKING = {
  /** The part of a context that facts may take while passages are waiting. */
  factShare: 0.35,
  /** A fact or passage that matches this much less than the best one is padding. */
  leastFactMatch: 0.7,
  leastPassageMatch: 0.25,
  factTokens: 100,
  /** A passage gets this part of the budget, within these bounds, so that several fit. */
  passageShare: 0.14,
  passageTokens: { least: 50, most: 300 },
} as const;

export interface Effort {
  /** How many matches lend score to their neighbours. */
  readonly candidates: number;
  /** How many episodes are read. */
  readonly shortlist: number;
  /** How many rows of the index are read, over all words. The rarest words go first. */
  readonly postings: number;
}

/** A hook runs in a cold process while the user waits, and wants only what is plainly relevant. */
export const EFFORT = {
  full: { candidates: Infinity, shortlist: SHORTLIST, postings: Infinity },
  hook: { candidates: 40, shortlist: 8, postings: 1_500 },
} satisfies Record<string, Effort>;

/** What a memory needs to be offered unasked. A weight of 1 is that of a word found only once. */
export const UNASKED = {
  /** Nearly all of a short prompt, a good part of a sentence, or many rare words of a long paste. */
  tests: [
    { weight: 0.7, share: 0.75 },
    { weight: 1.4, share: 0.35 },
    { weight: 2.5, share: 0.12 },
  ],
  /** Of a long prompt: its first words, which tend to be a title, and then its longest. */
  words: { first: 10, most: 22 },
  /** In a smaller archive every word looks rare or common by chance. */
  leastPassages: 50,
  largeArchive: 2_000,
  unseenWord: 3,
  /** Kept for how the best thread ended. */
  outcomeShare: 0.3,
  /** Against the best match. */
  leastStrength: 0.4,
  /** The share of an error's words that a stored gotcha must have. */
  leastOfAnError: 0.5,
} as const;
