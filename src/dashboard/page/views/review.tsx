import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { useCall } from '../api.js';
import { Candidates } from '../parts/candidates.js';
import { Page } from '../parts/frame.js';
import { Await, Empty } from '../parts/states.js';
import type { ViewProps } from '../route.js';

export function Review({ project, params }: ViewProps): JSX.Element {
  // They go at once, so that no key can act on them while the list is being refilled.
  const [judged, setJudged] = useState<readonly string[]>([]);
  const loaded = useCall('candidates', { project });
  return (
    <Page
      title="Review"
      lead="Sentences that may be worth keeping, and are not facts yet. Memory works without your review."
    >
      <Await loaded={loaded}>
        {({ candidates }) => {
          const open = candidates.filter(({ id }) => !judged.includes(id));
          return open.length === 0 ? (
            <Empty title="Nothing to review">
              When memory is unsure whether something should last, it is listed here.
            </Empty>
          ) : (
            <>
              <p class="muted small">
                <kbd>A</kbd> accepts the selected one as a fact, and <kbd>R</kbd> rejects it for
                good. <kbd>↓</kbd> <kbd>↑</kbd> or <kbd>J</kbd> <kbd>K</kbd> move.
              </p>
              <Candidates
                candidates={open}
                startId={params.at}
                onJudged={(id) => setJudged((earlier) => [...earlier, id])}
              />
            </>
          );
        }}
      </Await>
    </Page>
  );
}
