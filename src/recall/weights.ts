// Every number that shapes a ranking, with its reason. docs/benchmarks.md has what each signal earns.

import type { Provenance } from '../archive/episodes.js';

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
  task: 0,
  typed: 0,
};
export type SignalName = keyof typeof SIGNALS;

/**
 * The same for a thread in which an agent worked. A message's neighbours there are tool calls, and
 * what the thread and the task are about tells more. Both tables give a best match about as much.
 */
export const SIGNALS_AT_WORK: typeof SIGNALS = {
  ...SIGNALS,
  words: 1.75,
  surroundings: 0,
  reply: 0,
  thread: 4.5,
  task: 1.75,
  typed: 1.5,
  meaning: 3,
  counterparts: 0,
  opening: 0,
  report: 0,
  event: 1,
  order: 1,
};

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

export const INFLECTIONS = {
  /** Each costs a few look-ups, and a long text has words enough. */
  mostWords: 12,
  /** What the very form that was asked for adds. */
  asWritten: 0.3,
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
  script: 1,
  plan: 0.2,
  commit: 0.2,
  summary: 0.1,
  withdrawn: 0,
} as const;
/** Where an agent works with tools, the user asks and steers, and the agent finds out. */
export const VOICES_AT_WORK = {
  ...VOICES,
  assistant: 1,
  plan: 1,
  commit: 1,
  user: 0.9,
  summary: 0.8,
  subagent: 0.8,
  script: 0.7,
  tool: 0.6,
} as const;
/** That holds in full once the user's best match has this much of the best of all. */
export const USER_SAID_IT = { least: 0.6 } as const;
/** When the question asks what the assistant said, it is the other way round. */
export const VOICES_FOR_ASSISTANT = { ...VOICES, user: 0.6, assistant: 1 } as const;

/** A longer prompt is mostly pasted. */
export const TYPED_CHARACTERS = 600;

/** A thread of work is scored by this many of its best passages, and for this share by its words anywhere. */
export const THREAD_AT_WORK = { passages: 5, anywhere: 0.3 } as const;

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
  /** This many best matches say how the room is shared between work and the rest. */
  leaders: 6,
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

/** How a sentence from a thread of work is weighed for a context. */
export const CONCLUSIONS = {
  /** How many of the best messages are read, and of how many the task's own conclusions too. */
  messages: 25,
  leaders: 5,
  /** The points that such a conclusion has less than the match that led to it. */
  unmatched: 1,
  /** They add up to the logarithm of its worth. */
  weights: {
    /** For each point of its message. */
    message: 0.5,
    words: 1.5,
    meaning: 2,
    /** It has a name or a number. */
    particular: 0.3,
    /** Its message ends a turn or is a commit's, and comes late in its thread. First answers get overturned. */
    considered: 0.3,
    late: 0.2,
    guess: -0.2,
    /** Code and table rows take many tokens, and need what stood around them. So does a part of something longer. */
    notProse: -0.6,
    cut: -0.7,
    /** A question, a lead-in, or "all tests pass". */
    empty: -1,
  },
  /** A summary retells what is there in better words, and tool output is seldom an answer. */
  voices: { user: -0.5, script: -0.5, summary: -0.6, tool: -2, system: -2 } as Partial<
    Record<Provenance, number>
  >,
} as const;

export const SELECTION = {
  candidates: 60,
  /** A sentence that is worth less than this, against the best, is padding. */
  leastOfBest: 0.03,
  rowsCounted: 300,
  /** What a word still counts once it has been said. */
  onceSaid: 0.3,
  mostNewInARepeat: 0.2,
  /** In tokens. Under a power of 1, scraps would crowd whole sentences out. */
  cost: { line: 5, heading: 25, power: 0.7 },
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
}

/** A hook runs in a cold process while the user waits, and wants only what is plainly relevant. */
export const EFFORT = {
  full: {
    candidates: 150,
    shortlist: 60,
    postings: (size) => 20_000 + size / 10,
  },
  hook: { candidates: 20, shortlist: 7, postings: () => 1_500 },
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

/** How earlier tasks are ranked for a prompt. */
export const RELATED = {
  /** How many of the latest tasks are in the running, and how many are read for one word. */
  tasks: 3_000,
  rows: 300,
  /** Of a long prompt, the words that are rarest in English are looked up, and the rarest in the project scored. */
  words: { lookedUp: 60, scored: 24 },
  /** Among fewer tasks, every word looks common by chance. */
  fewestTasks: 20,
  /** What a word of another language counts, where the rarest in English count 1. Only the common ones can be told. */
  foreignWord: { common: 0.35, other: 0.7 },
  /** A task touches on much, and is about what it says in many messages. So counts saturate late. */
  bm25: { k1: 3, b: 0.6 },
  /** What a word that no task has weighs against a match, and what is added so that one word is never a whole match. */
  unknownWord: 0.5,
  damping: 1,
  /** The latest task gains this share, and one that is `halfRecent` tasks older half of it. */
  recency: 0.5,
  halfRecent: 3,
  /** What being on the same branch adds, and having an issue or pull request that the prompt names. */
  branch: 0.18,
  handle: 0.3,
  handles: 5,
  typedCharacters: 300,
} as const;

/** What a memory needs to be offered unasked. */
export const UNASKED = {
  /** For a session's first request. The evidence of nearly one rare word keeps out matches on common words alone. */
  score: 0.28,
  evidence: 0.8,
  evidenceOnBranch: 0.3,
  /** For any later prompt. */
  laterMatch: 0.5,
  /** Further tasks are named if they score this much of the best. */
  leastOfBest: 0.7,
  tasks: 3,
  lines: 5,
  facts: 3,
  /** The emphasis of the words that a fact shares with a prompt, and their share of either. */
  fact: { least: 0.9, ofPrompt: 0.5, ofFact: 0.6 },
  /** The share of an error's words that a stored gotcha must have. */
  leastOfAnError: 0.5,
} as const;
