import stopword from 'stopword';

/** The library's codes, with the names that the stemmers go by. */
const LANGUAGES = `deu:german fra:french spa:spanish porBr:portuguese ita:italian nld:dutch pol:polish ces:czech swe:swedish
  tur:turkish ind:indonesian vie:vietnamese rus:russian ukr:ukrainian ara:arabic fas:persian heb:hebrew hin:hindi tha:thai
  zho:chinese jpn:japanese kor:korean`;

/** A line for each language, with its name first. As a file, the lists cost nothing to a hook whose prompt is in English. */
export function buildFunctionWords() {
  return LANGUAGES.split(/\s+/)
    .map((pair) => pair.split(':'))
    .map(([code, name]) => [name, ...stopword[code].filter((word) => !/\s/.test(word))].join(' '))
    .join('\n');
}
