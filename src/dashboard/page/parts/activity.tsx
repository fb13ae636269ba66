import type { JSX } from 'preact';
import type { DashboardResults } from '../../../api/dashboard.js';
import type { ThreadSource } from '../../../api/vocabulary.js';
import { date, number, plural, sourceTitle } from '../format.js';

type Activity = DashboardResults['overview']['activity'];

const COLOURS = 8;

export function ActivityChart({ step, bars }: Activity): JSX.Element {
  const sumOf = (counts: readonly (number | undefined)[]): number =>
    counts.reduce<number>((sum, count = 0) => sum + count, 0);
  const sources = [...new Set(bars.flatMap(({ counts }) => Object.keys(counts)))].sort();
  const colourOf = (source: ThreadSource): string =>
    `var(--series-${sources.indexOf(source) % COLOURS})`;
  const totals = sources
    .map((source) => ({ source, total: sumOf(bars.map(({ counts }) => counts[source])) }))
    .filter(({ total }) => total > 0);
  const most = Math.max(1, ...bars.map(({ counts }) => sumOf(Object.values(counts))));
  const [first = '', last = ''] = [bars[0]?.start, bars.at(-1)?.start];
  return (
    <figure class="chart">
      <p class="axis">{number(most)}</p>
      <div
        class="bars"
        role="img"
        aria-label={`Messages by ${step} from ${date(first)} to ${date(last)}. The busiest ${step} had ${number(most)}.`}
      >
        {bars.map(({ start, counts }) => (
          <div
            key={start}
            title={[
              date(start),
              ...totals.flatMap(({ source }) =>
                counts[source]
                  ? `${sourceTitle(source)}: ${plural(counts[source], 'message')}`
                  : [],
              ),
            ].join('\n')}
          >
            {totals.map(
              ({ source }) =>
                counts[source] && (
                  <div
                    key={source}
                    style={{
                      height: `${(100 * counts[source]) / most}%`,
                      background: colourOf(source),
                    }}
                  />
                ),
            )}
          </div>
        ))}
      </div>
      <p class="axis">
        <span>{date(first)}</span>
        <span>{date(last)}</span>
      </p>
      <figcaption class="row legend">
        {totals.map(({ source, total }) => (
          <span key={source}>
            <i class="dot" style={{ background: colourOf(source) }} />
            {sourceTitle(source)} <span class="muted">{number(total)}</span>
          </span>
        ))}
      </figcaption>
    </figure>
  );
}
