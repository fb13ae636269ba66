// Every number that shapes a ranking, with its reason. docs/benchmarks.md has what each signal earns.

/** The most points that each signal gives an episode, more or less. Its reason stands with it, in signals/. */
export const SIGNALS = {
  words: 1,
  wording: 0.5,
  exact: 12,
  surroundings: 1.75,
  reply: 2,
  thread: 3,
  meaning: 1.75,
  counterparts: 2.5,
  voice: 4,
  speaker: 3,
  opening: 1,
  report: 0.5,
  date: 4,
  spokenDate: 3,
  event: 3,
  order: 1.5,
  graph: 0.3,
};
export type SignalName = keyof typeof SIGNALS;

/** A hit with this many points fewer than the best is half as strong. */
export const POINTS_PER_HALVING = 3;

export const BM25 = {
  /** The usual saturation. Passages are of even length, so length counts for less than usual. */
  k1: 1.2,
  b: 0.5,
  typicalTerms: 40,
  /** Two query words side by side, as they were asked, name one thing. */
  phrase: 0.5,
  /** Query words in an episode's other passages count, but less than words that stand together. */
  otherPassages: 0.3,
} as const;

/** Threads differ much in length, and assistants and tools repeat a word that the user says once. */
export const THREAD_BM25 = { k1: 1.5, b: 0.5, otherVoices: 0.5 } as const;

export const EMPHASIS = {
  /** What one of the commonest words of English counts. A rare one counts 1. */
  commonest: 0.2,
  ranks: { common: 300, rare: 30_000 },
  /** The first line of a paste says what it is about. */
  title: 2,
  /** In "before we moved to X", the answer is from a time when nobody said X. */
  event: 0.7,
} as const;

/** More distinct words than any one question has. */
export const LONG_QUERY_WORDS = 24;

/** A paste has many names, of which each text has a few. But a whole error line of it is as good as asked for. */
export const EXACT_IN_A_PASTE = { names: 0.06, errorLine: 0.25 } as const;

export const STAND_INS = {
  nearest: 0.8,
  mostWords: 6,
  /** How many of a question's words get any: those that count most. */
  widened: 6,
  longerForm: 0.6,
  /** Shorter stems begin too many other words. */
  shortestStem: 4,
  /** Among this many passages, a stand-in that more than this share of them have is not worth reading. */
  largeCorpus: 20_000,
  shareOfRows: 0.01,
  /** What stand-ins must make up of a question, for a passage with none of its own words. */
  leastOfQuestion: 0.25,
} as const;

export const TYPOS = {
  mostWords: 3,
  /** Past this rank, a word is too rare to be taken on trust. */
  realWordRank: 40_000,
  mostRows: 1,
  timesCommoner: 1,
} as const;

/** Likeness, in standard deviations above that of unrelated texts. */
export const MEANING = {
  faint: 1,
  /** What a text with none of the question's words needs. */
  least: 2.2,
  close: 5,
  /** What the best thread by words, or a thread of the right date, gains when stretches are chosen. */
  lead: 2,
  passagesCompared: 1_500,
} as const;

export const TIME = {
  /** How many passages are searched for the dates that they speak of. */
  parsed: 30,
  /** Matches within this many points of the best are rivals for "first" or "latest". */
  rivals: 2,
  leastOfAnEvent: 0.6,
  besideAnEvent: 0.7,
} as const;

export const GRAPH = {
  walked: 50,
  /** The entities of this many best matches lead on to other threads, if they have this much of the best's words. */
  leaders: 2,
  leastMatch: 0.7,
  /** An entity that is named more often than this links everything. */
  mostMentions: 12,
  related: 0.7,
} as const;

/** As shares of `Effort.candidates`, or of the shortlist. */
export const CANDIDATES = {
  withNeighbours: 0.2,
  byMeaning: 0.4,
  byWordsAlone: 0.15,
  /** Roughly the points that meaning stands for: its own, and those of `counterparts`. */
  meaning: 5,
  /** A number of episodes. */
  byDate: 40,
} as const;

/** The user's own words are the record. Assistants and tools say much more, and echo the rest. */
export const VOICES = {
  user: 1,
  note: 1,
  data: 1,
  assistant: 0.2,
  subagent: 0.1,
  tool: 0.1,
  system: 0,
} as const;
/** That holds in full once the user's best match has this much of the best of all. */
export const USER_SAID_IT = { least: 0.6 } as const;
/** When the question asks what the assistant said, it is the other way round. */
export const VOICES_FOR_ASSISTANT = { ...VOICES, user: 0.6, assistant: 1 } as const;

/** Reciprocal rank fusion. The signals decide; the other lists reorder close calls. */
export const FUSION = { k: 20, match: 1, importance: 0.02, recency: 0.02 } as const;
/** Facts are short, so their links and ratings must say what their few words cannot. */
export const FACT_FUSION = {
  k: 20,
  keywords: 1,
  meaning: 0.7,
  graph: 0.3,
  importance: 0.08,
  recency: 0.05,
} as const;

/** How many hits a cross-encoder reads. The local one sees words alone, so the ranking so far counts too. */
export const CROSS_ENCODER = { hits: 30, localShare: 0.7 } as const;

/** Entity to fact to entity to fact. Further out, all is linked to all. */
export const WALK_DEPTH = 3;

/** How many of the index's best matches are read and scored in full. For episodes, `Effort` says. */
export const SHORTLIST = 250;
/** A pasted report has hundreds of words, of which the rarest say what it is about. */
export const MOST_QUERY_TERMS = 64;

export const PACKING = {
  /** The part of a context that facts may take while passages are waiting. */
  factShare: 0.35,
  /** A fact or passage that matches this much less than the best one is padding. */
  leastFactMatch: 0.7,
  leastFactLikeness: 0.85,
  leastPassageMatch: 0.15,
  mostForExact: 4,
  factTokens: 100,
  /** A passage gets this part of the budget, within these bounds, so that several fit. */
  passageShare: 0.16,
  /** What a hit's strength is multiplied by for each passage past the first that its thread has in the context. */
  repeatedThread: 0.95,
  passageTokens: { least: 50, most: 300 },
  /** A weaker hit gets less: its strength to this power, but never less than a sentence. */
  tapering: 0.85,
  sentenceTokens: 25,
  /** Less room than this holds no sentence worth reading. */
  leastUsefulTokens: 12,
  /** What a line costs beyond its text: a fact's dates and thread, a passage's speaker. */
  trimmings: { fact: 30, passage: 6 },
} as const;

export const EXCERPT = {
  /** What a sentence gains from a match in the one before it, and in the one after it. */
  after: 0.4,
  before: 0.2,
  /** What saying something counts, against being the best match. */
  substance: 0.7,
  /** This many rare words make a sentence that says all that one can. */
  fullSentence: 5,
  /** A question tells less than a statement. */
  question: 0.5,
} as const;

export interface Effort {
  /** How many of the index's best passages are looked at. */
  readonly candidates: number;
  /** How many episodes are read. */
  readonly shortlist: number;
  /** How many rows of an index of some size are read, over all words. The rarest words go first. */
  readonly postings: (size: number) => number;
  /** Whether to look for stand-ins of the words, and for related threads. */
  readonly widens: boolean;
  /** Whether it looks for dates in what it reads. */
  readonly readsDates: boolean;
}

/** A hook runs in a cold process while the user waits, and wants only what is plainly relevant. */
export const EFFORT = {
  full: {
    candidates: 150,
    shortlist: 60,
    postings: (size) => 20_000 + size / 10,
    widens: true,
    readsDates: true,
  },
  hook: { candidates: 20, shortlist: 7, postings: () => 1_500, widens: false, readsDates: false },
} satisfies Record<string, Effort>;

/** A caller who wants many hits gets a longer shortlist. */
export function effortFor(hits: number): Effort {
  const { candidates, shortlist } = EFFORT.full;
  return {
    ...EFFORT.full,
    candidates: candidates + hits,
    shortlist: shortlist + Math.ceil(hits / 2),
  };
}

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
