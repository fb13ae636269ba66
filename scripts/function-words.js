import stopword from 'stopword';

const LANGUAGES =
  'deu fra spa porBr ita nld pol ces swe tur ind vie rus ukr ara fas heb hin tha zho jpn kor';

/** A line for each language. As a file, the lists cost nothing to a hook whose prompt is in English. */
export function buildFunctionWords() {
  return LANGUAGES.split(' ')
    .map((language) => stopword[language].filter((word) => !/\s/.test(word)).join(' '))
    .join('\n');
}
