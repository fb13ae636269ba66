import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { ReviewCandidate } from '../../../api/review.js';
import { capitalised, day, plural } from '../format.js';
import { href } from '../route.js';
import { Prose } from './text.js';

interface Props {
  readonly candidate: ReviewCandidate;
  readonly isSelected: boolean;
  readonly onSelect: () => void;
  readonly onJudge: (isAccepted: boolean) => void;
}

export function Candidate({ candidate, isSelected, onSelect, onJudge }: Props): JSX.Element {
  const { text, kind, saidBy, saidAt, sessions, threadId, message } = candidate;
  const textId = useId();
  const button = (label: string, key: string, isAccepted: boolean): JSX.Element => (
    <button
      aria-describedby={textId}
      aria-keyshortcuts={isSelected ? key : undefined}
      // The second click of a double click would land on the candidate that has moved up.
      onClick={({ detail }) => detail <= 1 && onJudge(isAccepted)}
    >
      {label}
    </button>
  );
  return (
    <li
      tabIndex={isSelected ? 0 : -1}
      aria-current={isSelected ? 'true' : undefined}
      onFocusIn={onSelect}
    >
      <p class="said" id={textId}>
        <Prose text={text} />
      </p>
      <div class="row meta">
        <span class={`tag ${kind}`}>{capitalised(kind)}</span>
        <span>{saidBy === 'user' ? 'Said by you' : 'Said by the agent'}</span>
        <span>{day(saidAt)}</span>
        <span>{plural(sessions, 'session')}</span>
        <a href={href('thread', { id: threadId, at: message })} aria-describedby={textId}>
          Source message
        </a>
        <span class="actions">
          {button('Accept', 'A', true)}
          {button('Reject', 'R', false)}
        </span>
      </div>
    </li>
  );
}
