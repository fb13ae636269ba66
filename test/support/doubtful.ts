import { workplace } from './work.js';

/** Said once, each is a candidate and no fact. No two are alike. */
export const DOUBTFUL_RULES = [
  "We don't keep drafts around, they go stale.",
  "We don't round prices in the browser.",
  'We never cache invoices, they change.',
  'We usually ship parcels on mondays.',
  "We don't translate product names.",
  "We don't blend green teas.",
  "We don't email suppliers directly.",
  "We don't discount gift cards.",
  'We usually weigh samples twice.',
  "We don't stock glass kettles.",
  "We don't bill wholesale customers monthly.",
  "We don't resize catalogue photos.",
];

/** A workplace in which the user said each of these in a session of its own. They are listed in this order. */
export async function withCandidates(rules) {
  const work = workplace();
  for (const [at, rule] of [...rules.entries()].reverse())
    await work.session(`said-${at}`, ({ user, assistant }) => [
      user(rule),
      assistant('Understood.'),
    ]);
  return work;
}
