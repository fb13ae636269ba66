import { createRequire } from 'node:module';
import { join } from 'node:path';
import { packageFolder } from '../package.js';
import { folded } from './fold.js';
import { stem } from './terms.js';

// A few words do not tell their language, so an index cannot stem them. It keeps each form, and a
// word that is looked up finds the others: the terms that begin with its stem.

/** The terms of an index that begin so. */
export type Vocabulary = (beginning: string) => readonly string[];
type Stemmer = (word: string) => string;

interface Script {
  readonly letters: RegExp;
  /** Those that have a Snowball stemmer, or one like it. */
  readonly languages: string;
  /** For the languages that have none. */
  readonly ending?: RegExp;
  /** Articles and prepositions that are written as part of the next word. */
  readonly prefixes?: string;
}

const SCRIPTS: readonly Script[] = [
  {
    letters: /^[a-z]+$/,
    languages:
      'danish dutch finnish french german hungarian italian portuguese romanian spanish swedish turkish',
    ending: /(?:ow|om|ach|ami|em|ech|ich|ych|ego|[aeiouy]+)$/,
  },
  { letters: /^[\u0400-\u04ff]+$/, languages: 'russian ukrainian' },
  { letters: /^[\u0370-\u03ff]+$/, languages: 'greek' },
  { letters: /^[\u0900-\u0963]/, languages: 'indian' },
  { letters: /^[\u0b80-\u0bff]/, languages: 'tamil' },
  {
    letters: /^[\u0620-\u06d3]+$/,
    languages: 'arabic',
    ending: /(?:ات|ون|ين|ها|ان|ه)$/,
    prefixes: 'ال وال بال فال كال لل ولل و ب ل ف',
  },
  {
    letters: /^[\u05d0-\u05ea]+$/,
    languages: '',
    ending: /(?:ימ|ות|ה|ת)$/,
    prefixes: 'ה ו ב ל מ ש כ וה וב ול ומ שה שב של מה כש',
  },
];
/** With no word of grammar to tell the language, most stemmers are the wrong ones, and can cut too deep. */
const LEAST_OF_THE_WORD = 0.6;
const SHORTEST_STEM = 3;
/** In letters, by the stem's length. A short stem begins many other words, and a long one only its own forms and compounds. */
const longestEnding = (stem: string): number =>
  stem.length > 5 ? 12 : stem.length > 4 ? 7 : stem.length - 1;
const LONGEST_WORD = 40;
const MOST_FORMS = 24;

let stemmers: Readonly<Record<string, Stemmer>> | undefined;

/** The other forms of a word that an index has, those most like it first. `languages` are those that its text may be in. */
export function inflectionsOf(
  word: string,
  languages: readonly string[],
  vocabulary: Vocabulary,
): string[] {
  const [plain, own] = [folded(word), stem(word)];
  const script = SCRIPTS.find(({ letters }) => letters.test(plain));
  if (!script || plain.length > LONGEST_WORD) return [];
  const prefixes = ['', ...(script.prefixes?.split(' ') ?? [])];
  const forms = stemsOf(word, script, languages).flatMap((root) =>
    prefixes.flatMap((prefix) =>
      vocabulary(prefix + root).filter(
        (term) => term.length <= prefix.length + root.length + longestEnding(root),
      ),
    ),
  );
  const distance = (term: string): number => Math.abs(term.length - own.length);
  return [...new Set(forms)]
    .filter((term) => term !== own)
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, MOST_FORMS);
}

function stemsOf(word: string, script: Script, likely: readonly string[]): string[] {
  const { ending, prefixes = '' } = script;
  const all = script.languages.split(' ').filter(Boolean);
  const own = all.filter((language) => likely.includes(language));
  const [lower, plain] = [word.toLowerCase(), folded(word)];
  const bare = prefixes
    .split(' ')
    .flatMap((each) => (plain.startsWith(each) ? plain.slice(each.length) : []));
  // German can be typed without its umlauts: "ue" for "ü".
  const spellings = [
    plain,
    ...bare,
    plain.replace(/(?<=[aou])e/g, ''),
    folded(lower.replace(/[äöü]/g, '$&e')),
  ];
  const stems = [
    stem(word),
    ...spellings.flatMap((each) => [each, ending ? each.replace(ending, '') : each]),
    ...(own.length > 0 ? own : all).map((language) => folded(stemmerOf(language)(lower))),
  ];
  const isGuess = own.length === 0 && all.length > 1;
  const shortest = Math.max(SHORTEST_STEM, isGuess ? LEAST_OF_THE_WORD * plain.length : 0);
  return [...new Set(stems)].filter(({ length }) => length >= shortest);
}

function stemmerOf(language: string): Stemmer {
  const file = join(packageFolder(), 'dist', 'stemmers.cjs');
  stemmers ??= createRequire(file)(file) as Record<string, Stemmer>;
  return stemmers[language] ?? String;
}
