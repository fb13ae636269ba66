import { termsOf } from './terms.js';

/** A question says "did we choose", and its answer "we chose". A stemmer joins only the regular verbs. */
const IRREGULAR = `become became|begin began begun|bite bitten|blow blew blown|break broke broken|bring brought
  |build built|buy bought|catch caught|choose chose chosen|come came|deal dealt|dig dug|draw drew drawn|drink drank drunk
  |drive drove driven|eat ate eaten|fall fell fallen|feed fed|feel felt|fight fought|find found|fly flew flown
  |forget forgot forgotten|freeze froze frozen|get got gotten|give gave given|go went gone|grow grew grown|hang hung
  |hear heard|hide hid hidden|hold held|keep kept|know knew known|lead led|leave left|lend lent|lose lost|make made
  |mean meant|meet met|override overrode overridden|overwrite overwrote overwritten|pay paid|rebuild rebuilt
  |rerun reran|rewrite rewrote rewritten|ride rode ridden|run ran|say said|see saw seen|seek sought|sell sold|send sent
  |shoot shot|show shown|shrink shrank shrunk|sing sang sung|sit sat|sleep slept|speak spoke spoken|spend spent
  |spin spun|stand stood|steal stole stolen|stick stuck|swim swam|take took taken|teach taught|tear tore torn|tell told
  |think thought|throw threw thrown|understand understood|undo undid undone|wake woke woken|wear wore worn|win won
  |write wrote written|child children|index indices|matrix matrices|person people|vertex vertices`;

const SPACED = ` ${IRREGULAR.replace(/\s+/g, ' ').replaceAll('|', ' | ')} `;

/** The stems of the other forms of an irregular word. */
export function otherForms(word: string): string[] {
  const lower = word.toLowerCase();
  const [stem = lower] = termsOf(lower);
  const at = [lower, stem].map((form) => SPACED.indexOf(` ${form} `)).find((found) => found >= 0);
  if (at === undefined) return [];
  const [family = ''] = SPACED.slice(SPACED.lastIndexOf('|', at) + 1).split('|', 1);
  return termsOf(family).filter((other) => other !== stem);
}
