import type { JSX } from 'preact';
import type { Explanation } from '../../../api/results.js';

const MEANINGS: Readonly<Record<string, string>> = {
  words: 'Has your words',
  wording: 'Has them often, or together',
  exact: 'Matches letter for letter',
  meaning: 'Is close in meaning',
  counterparts: 'Has words like yours',
  thread: 'Its thread matches',
  surroundings: 'The turns around it match',
  reply: 'Answers a match',
  voice: 'Who said it',
  speaker: 'Said by whom you named',
  opening: 'Opens its thread',
  report: 'Reports an event',
  date: 'Said in that period',
  spokenDate: 'Speaks of that period',
  event: 'Before or after that event',
  order: 'First or latest, as asked',
  graph: 'Linked in the graph',
  match: 'Place by these signals',
  importance: 'Place by importance',
  recency: 'Place by recency',
};

export function Signals({
  score,
  explain = {},
}: {
  score: number;
  explain?: Explanation;
}): JSX.Element {
  const { signals = {}, fusion = {} } = explain;
  const leading = Object.keys(explain.signals ?? fusion).slice(0, 3);
  return (
    <details class="signals">
      <summary>
        Score {score.toFixed(2)}
        {leading.length > 0 && `, mostly from ${leading.join(', ')}`}
      </summary>
      <Parts caption="Points from each signal" parts={signals} />
      <Parts caption="Share of the final rank" parts={fusion} />
    </details>
  );
}

function Parts({
  caption,
  parts,
}: {
  caption: string;
  parts: Readonly<Record<string, number>>;
}): JSX.Element | null {
  const most = Math.max(...Object.values(parts).map(Math.abs));
  if (Object.keys(parts).length === 0) return null;
  return (
    <table>
      <caption>{caption}</caption>
      <tbody>
        {Object.entries(parts).map(([name, value]) => (
          <tr key={name}>
            <th scope="row">{name}</th>
            <td class="muted">{MEANINGS[name]}</td>
            <td class="share">
              <div
                class={value < 0 ? 'against' : undefined}
                style={{ width: `${(100 * Math.abs(value)) / most}%` }}
              />
            </td>
            <td class="amount">{value.toFixed(3)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
