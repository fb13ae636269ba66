import { isStopWord } from '../../text/stop-words.js';
import { subjectOf, subjectTerms } from '../../text/subject-words.js';
import { isUnspaced } from '../../text/terms.js';
import { rankInEnglish } from '../../text/tokens.js';
import { isVerbOfChange } from '../tasks/roles.js';

/** A run of words that may name a part of a project. */
export interface Phrase {
  /** The same for each form of its words. */
  readonly key: string;
  readonly name: string;
  /** It has several words, or is a rare word. */
  readonly isNameLike: boolean;
  readonly isScope?: true;
}

/** Every project has these, so they tell none apart. */
const EVERYWHERE = new Set(
  subjectTerms(`pr prs pull request review feedback comment test testing unit e2e integration lint ci bug issue error failure code
    file function method helper feature fix change implementation plan phase step task docs documentation readme changelog version
    main master origin github git feat chore refactor cleanup new old missing existing unused stale default support handling logic
    value field flag option message output name user src config deps dependency follow-up design improvement coverage copilot
    investigate duplicated duplicate run rebase cli api id type repo json metadata codebase audit failing エラー サイト ファイル テスト コミット レビュー ブランチ プラン コード コメント`),
);
const SCOPE = /^\W{0,4}\w+\(([\w -]{3,30})\)!?:/;
const NOT_WORDS = /`[^`]*`|\S*[/_#<=@]\S*|\S+\.\w\S*|^\W{0,4}\w+(?:\([^)]*\))?!?:/g;
const RUN = /\p{L}[\p{L}\d-]*(?: \p{L}[\p{L}\d-]*)*/gu;
const LONGEST = 3;
/** A word past this rank in English is a name, or as good as one. */
const RARE = 25_000;

export function phrasesIn(text: string): Phrase[] {
  const scope = SCOPE.exec(text)?.[1];
  const runs = text.replace(NOT_WORDS, ',').match(RUN) ?? [];
  return [
    ...(scope && isTelling(scope) ? [{ ...phraseOf([scope], true), isScope: true as const }] : []),
    ...runs.flatMap((run) => (isUnspaced(run) ? unspacedIn(run) : spacedIn(run.split(' ')))),
  ].filter(({ key }) => key !== '');
}

function spacedIn(words: readonly string[]): Phrase[] {
  return words.flatMap((first, at) => {
    const run = words.slice(at, at + LONGEST);
    const end = run.findIndex((word) => !mayBeANoun(word));
    return run
      .slice(0, end < 0 ? LONGEST : end)
      .map((_, last) => run.slice(0, last + 1))
      .filter((some) => isTelling(some[0] ?? '') && isTelling(some.at(-1) ?? ''))
      .filter((some) => !/(?:[^e]ed|ly|-[a-z]+)$/.test(some.at(-1) ?? '') || some.length === 1)
      .map((some) => phraseOf(some, some.length > 1 || isRareName(first)));
  });
}

/** Three characters or more are most often a compound or a loanword, and so a term of the trade. */
function unspacedIn(run: string): Phrase[] {
  return subjectOf(run)
    .words.filter(isTelling)
    .map((word) => phraseOf([word], isUnspaced(word) && word.length > 2));
}

function isRareName(word: string): boolean {
  return (
    word.length > 3 &&
    !/(?:ed|ly|[a-z]ing|[a-z]{4}(?:ant|ous|ful|less|able|ible|ize|ise))$/.test(word) &&
    rankInEnglish(word.toLowerCase().replace(/s$/, '')) > RARE
  );
}

function mayBeANoun(word: string): boolean {
  return (
    word.length > 1 &&
    !isStopWord(word) &&
    !isVerbOfChange(word) &&
    !isUnspaced(word) &&
    subjectTerms(word).length > 0
  );
}

function isTelling(word: string): boolean {
  return subjectTerms(word).some((term) => !EVERYWHERE.has(term));
}

function phraseOf(words: readonly string[], isNameLike: boolean): Phrase {
  const key = words
    .flatMap((word) => word.split(/[ -]/))
    .flatMap((word) => subjectTerms(word.toLowerCase())[0] ?? []);
  return { key: key.join(' '), name: words.join(' '), isNameLike };
}
