import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageFolder } from '../package.js';
import { isStopWord } from './stop-words.js';
import { isUnspaced, termsOfWord, wordsOf } from './terms.js';

// What a text is about is what remains without its grammar and its manners, in any language.

/** The lists of function words are made from written prose, which asks for nothing, and lack traditional Chinese. */
const MANNERS = `
  ok okay yes yeah yep sure nope thanks thank hello hi hey pls plz hmm lets maybe also
  bitte danke könntest peux pourrais pouvez plaît merci stp puedes podrías favor gracias pode poderia obrigado
  puoi potresti favore grazie kun alsjeblieft proszę możesz lütfen tolong можешь можете пожалуйста спасибо ласка
  请 請 帮 幫 帮我 幫我 一下 看一下 是不是 可以 这个 這個 那个 那個 我们 我們 问题 問題 谢谢 謝謝 麻烦 麻煩 能不能 這 麼 個 們 還 說 對 會 嗎 為 來 與 沒有 没有 什麼 什么
  為什麼 為何 怎麼 怎樣 哪個 哪裡 這樣 這些 那麼 還是 還有 因為 雖然 如果 已經 然後 之後 後來 后来 當時 当时 時候 時 後 從 讓 給 卻 過 並 該 應該 裡 將 於 沒 何
  お願い 願い 下さい 주세요 주시겠어요 해줘 줘 감사합니다 부탁합니다 부탁해`;
/** A language is told by this share of a text being its function words. */
const LEAST_SHARE = 0.15;
/** Japanese writes its grammar in hiragana, and Korean joins it to the end of a word. */
const GRAMMAR =
  /^[\u3041-\u3096]+$|(?:[습합입]니다|[해하세어아]요|에서|으로|[을를은는이가의에해])$/;

/** It names a habit, and its arguments the subject. */
const SLASH_COMMAND = /^\/[\w:-]{1,60}(?=\s|$)/;
const EMOJI = /^[\ud83c-\ud83e]/;
const LINK = /\bhttps?:\/\/[^\s)\]>"']{1,500}/g;

interface FunctionWords {
  readonly language: string;
  readonly words: ReadonlySet<string>;
}

export interface TellingWords {
  readonly words: string[];
  /** Those that the text may be in. None if it is English, or too short to tell. */
  readonly languages: readonly string[];
}

let lists: FunctionWords[] | undefined;
let manners: ReadonlySet<string> | undefined;
let segmenter: Intl.Segmenter | undefined;

/** In order and with repeats. An identifier gives its whole and its parts. */
export function subjectTerms(text: string): string[] {
  return subjectOf(text).words.flatMap(termsOfSubject);
}

export function subjectOf(text: string): TellingWords {
  const plain = text.replace(SLASH_COMMAND, '').replace(LINK, lastStepOf);
  const words = wordsOf(plain).flatMap((word) => (isUnspaced(word) ? segmented(word) : word));
  const { isFiller, languages } = fillersAmong(words);
  return { words: words.filter((word) => !isFiller(word)), languages };
}

/**
 * The words of a question that are worth looking up. Runs of an unspaced script are cut into words first:
 * two characters that only happen to stand together are rare in any store, and would outweigh the real words.
 */
export function searchWords(words: readonly string[]): TellingWords {
  const runs = words.map((word) => (isUnspaced(word) ? segmented(word) : [word]));
  const { isFiller, languages } = fillersAmong(runs.flat());
  if (languages.length === 0 && !words.some(isUnspaced))
    return { words: words.filter((word) => !isStopWord(word)), languages };
  const telling = runs.flatMap((run) => {
    const kept = run.map((word) => (isFiller(word) ? '' : withoutEnding(word)));
    // The segmenter leaves a word that it does not know as single characters.
    const isLoose = (at: number): boolean => kept[at]?.length === 1;
    return kept.flatMap((word, at) => {
      if (!isLoose(at)) return word || [];
      return isLoose(at + 1) ? `${word}${kept[at + 1]}` : isLoose(at - 1) ? [] : word;
    });
  });
  return { words: telling, languages };
}

/** Whether a word is of a language that the index does not stem. An identifier is of none. */
export function isForeign(word: string, isTextEnglish: boolean): boolean {
  return (
    !isUnspaced(word) &&
    (/[^ -~’]/.test(word) || (!isTextEnglish && /^[A-Za-z'’][a-z'’]+$/.test(word)))
  );
}

/** A Korean noun can end like a particle, so one of two syllables stays whole. */
function withoutEnding(word: string): string {
  const bare = word.replace(GRAMMAR, '');
  if (isKorean(word)) return bare.length > 1 || word.length > 2 ? bare : word;
  // Japanese inflects in the hiragana after a stem, and may leave out a loanword's last long vowel.
  return bare.replace(/(?<=[\u4e00-\u9fff])[\u3041-\u3096]+$|(?<=..)ー$/, '');
}

export function isKorean(word: string): boolean {
  return /^[\uac00-\ud7af]/.test(word);
}

function fillersAmong(words: readonly string[]): {
  isFiller: (word: string) => boolean;
  languages: string[];
} {
  const polite = (manners ??= new Set(MANNERS.split(/\s+/)));
  const own = listsFor(words);
  const isFiller = (word: string): boolean => {
    const lower = word.toLowerCase();
    return isStopWord(word) || polite.has(lower) || own.some((list) => list.words.has(lower));
  };
  return { isFiller, languages: own.map(({ language }) => language) };
}

export function termsOfSubject(word: string): readonly string[] {
  const terms = isUnspaced(word) ? [word.replace(GRAMMAR, '')] : termsOfWord(word);
  return terms.filter((term) => term.length > 1 && !EMOJI.test(term));
}

/** The host and the path are the same in all of a project's links. Only the end tells them apart. */
function lastStepOf(link: string): string {
  return ` ${link.replace(/\/?(?:[?#].*)?$/, '').replace(/.*\//, '')} `;
}

function segmented(run: string): string[] {
  // Korean has spaces, and the segmenter would cut a loanword in katakana into bits that it knows.
  if (isKorean(run)) return [run.slice(0, 64)];
  const loanwords = run.split(/([\u30a1-\u30fa\u30fc]{3,64})/);
  if (loanwords.length > 1)
    return loanwords.flatMap((part, at) => (at % 2 === 1 ? part : segmented(part)));
  segmenter ??= new Intl.Segmenter(undefined, { granularity: 'word' });
  return Array.from(segmenter.segment(run.slice(0, 500)), ({ segment }) => segment);
}

/** One language's function word is another's noun, so only the lists of a text's own languages apply. */
function listsFor(words: readonly string[]): FunctionWords[] {
  const sample = words.slice(0, 200).map((word) => word.toLowerCase());
  const english = sample.filter(isStopWord).length;
  if (english >= sample.length * 2 * LEAST_SHARE && !words.some(isUnspaced)) return [];
  const least = Math.max(sample.length * LEAST_SHARE, english, 1);
  if (sample.length - english <= 1 && sample.every(isLatin)) return [];
  return (lists ??= readFunctionWords()).filter((list) => {
    const found = sample.filter((word) => list.words.has(word));
    // In any script but the Latin, one word is proof enough.
    return found.length > least || !found.every(isLatin);
  });
}

function isLatin(word: string): boolean {
  return word.charCodeAt(0) <= 0x3ff;
}

function readFunctionWords(): FunctionWords[] {
  const lines = readFileSync(join(packageFolder(), 'dist', 'function-words.txt'), 'utf8');
  return lines
    .split('\n')
    .map((line) => line.split(' '))
    .map(([language = '', ...words]) => ({ language, words: new Set(words) }));
}
