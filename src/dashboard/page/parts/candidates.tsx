import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ReviewCandidate } from '../../../api/review.js';
import { call } from '../api.js';
import { plural } from '../format.js';
import { useKeys } from '../keys.js';
import { here } from '../route.js';
import { Candidate } from './candidate.js';
import { act } from './notices.js';

interface Props {
  /** At least one. */
  readonly candidates: readonly ReviewCandidate[];
  /** The one to start at, as the address has it. */
  readonly startId: string | undefined;
  readonly onJudged: (id: string) => void;
}

/** A list with one candidate selected, which the keys move and judge. */
export function Candidates({ candidates, startId, onJudged }: Props): JSX.Element {
  // By id, since a refill may change the order.
  const [selectedId, setSelectedId] = useState(startId);
  const at = Math.max(
    0,
    candidates.findIndex(({ id }) => id === selectedId),
  );
  const list = useRef<HTMLOListElement>(null);
  const isJudging = useRef(false);

  // Focus selects, and has a screen reader read the candidate out.
  const focus = (place: number): void => {
    const row = list.current?.children[Math.min(Math.max(place, 0), candidates.length - 1)];
    if (!(row instanceof HTMLElement)) return;
    row.focus({ preventScroll: true });
    row.scrollIntoView({ block: 'nearest' });
  };
  const judge = async (place: number, isAccepted: boolean): Promise<void> => {
    const id = candidates[place]?.id;
    if (id === undefined || isJudging.current) return;
    isJudging.current = true;
    await act(async () => {
      const { superseded = [] } = await call('judgeCandidate', { id, isAccepted });
      // Unless the user has moved on meanwhile.
      const next = candidates[place + 1] ?? candidates[place - 1];
      setSelectedId((now) => (now === id || now === selectedId ? next?.id : now));
      onJudged(id);
      if (!isAccepted) return 'Rejected. It will not be offered again.';
      return superseded.length > 0
        ? `Accepted. It replaces ${plural(superseded.length, 'earlier fact')}.`
        : 'Accepted. It is a fact now.';
    });
    isJudging.current = false;
  };

  useLayoutEffect(() => {
    if (selectedId === undefined) return;
    // So that Back from a source message returns to this one.
    history.replaceState(null, '', here({ at: selectedId }));
    // The focus is lost with the candidate that was judged.
    if (document.activeElement === document.body) focus(at);
  }, [selectedId]);
  const judgeByKey = ({ repeat }: KeyboardEvent, isAccepted: boolean): void => {
    if (repeat) return;
    const { top = 0, bottom = 0 } = list.current?.children[at]?.getBoundingClientRect() ?? {};
    // One that is scrolled out of sight is shown first.
    if (bottom <= 0 || top >= innerHeight) focus(at);
    else void judge(at, isAccepted);
  };
  const [next, previous] = [(): void => focus(at + 1), (): void => focus(at - 1)];
  useKeys({
    j: next,
    arrowdown: next,
    k: previous,
    arrowup: previous,
    a: (event) => judgeByKey(event, true),
    r: (event) => judgeByKey(event, false),
  });

  return (
    <ol ref={list} class="panel list candidates" aria-label="Candidates">
      {candidates.map((candidate, place) => (
        <Candidate
          key={candidate.id}
          candidate={candidate}
          isSelected={place === at}
          onSelect={() => setSelectedId(candidate.id)}
          onJudge={(isAccepted) => void judge(place, isAccepted)}
        />
      ))}
    </ol>
  );
}
