import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { FactCard } from '../../../api/dashboard.js';
import { call } from '../api.js';
import { capitalised, date } from '../format.js';
import { href } from '../route.js';
import { EditFact, ForgetFact } from './fact-changes.js';
import { act } from './notices.js';
import { Prose } from './text.js';

const SOURCE_LINKS = {
  conversation: 'Source message',
  note: 'Source note',
  data: 'Source data',
  document: 'Source document',
} as const;

interface Props {
  readonly fact: FactCard;
  readonly marks?: readonly string[];
  /** Only to be read, with a link to where it can be changed. */
  readonly isBrief?: boolean;
  readonly children?: ComponentChildren;
}

export function Fact({ fact, marks, isBrief, children }: Props): JSX.Element {
  const [mode, setMode] = useState<'editing' | 'forgetting'>();
  const { uuid, validAt, invalidAt, source, replacedBy } = fact;
  const hasEnded = invalidAt !== undefined && Date.parse(invalidAt) <= Date.now();
  const done = (): void => setMode(undefined);
  const pin = async (): Promise<string> => {
    const { isInIndex } = await call('pinFact', { uuid, isPinned: !fact.isPinned });
    if (fact.isPinned) return 'Unpinned.';
    return isInIndex
      ? 'Pinned. Every session now starts with it.'
      : 'Pinned, but the index has room only for its start. Edit it to be shorter.';
  };
  const end = async (): Promise<string> => {
    await call('endFact', { uuid, hasEnded: !hasEnded });
    return hasEnded
      ? 'It holds again.'
      : 'Marked as no longer true. You can undo that under “No longer true”.';
  };

  return (
    <li class={hasEnded && !isBrief ? 'fact ended' : 'fact'}>
      {mode === 'editing' ? (
        <EditFact fact={fact} onDone={done} />
      ) : (
        <p class="said">
          <Prose text={fact.fact} marks={marks} />
        </p>
      )}
      {!isBrief &&
        fact.replaced.map((old) => <Related key={old.uuid} label="Replaced" other={old} />)}
      {replacedBy && !isBrief && <Related label="Replaced by" other={replacedBy} />}
      {fact.changedFiles?.map(({ path, state }) => (
        <p key={path} class="related warn">
          {path} {state === 'gone' ? 'is gone' : 'has changed since'}
        </p>
      ))}
      <div class="row meta">
        <span class={`tag ${fact.kind}`}>{capitalised(fact.kind)}</span>
        {!isBrief && (
          <>
            {hasEnded && <span class="tag">No longer true</span>}
            {fact.isGlobal && <span class="tag">Every project</span>}
            {(fact.isPinned || fact.isInIndex) && (
              <span class="tag good">{fact.isPinned ? 'Pinned' : 'In the index'}</span>
            )}
          </>
        )}
        {fact.author && <span>From {fact.author}</span>}
        <span>
          {invalidAt ? `${date(validAt)} to ${date(invalidAt)}` : `Since ${date(validAt)}`}
        </span>
        {source && (
          <a href={href('thread', { id: source.threadId, at: source.uuid })}>
            {isBrief ? 'Source' : SOURCE_LINKS[source.kind]}
          </a>
        )}
        {source && source.times > 1 && !isBrief && <span>Stated {source.times} times</span>}
        {isBrief ? (
          <a href={href('facts', { id: uuid })}>Open</a>
        ) : (
          <span class="actions">
            {!hasEnded && (
              <button class="quiet" onClick={() => setMode('editing')}>
                Edit
              </button>
            )}
            {(!hasEnded || fact.isPinned) && (
              <button class="quiet" onClick={() => void act(pin)}>
                {fact.isPinned ? 'Unpin' : 'Pin'}
              </button>
            )}
            {!(hasEnded && replacedBy) && (
              <button class="quiet" onClick={() => void act(end)}>
                {hasEnded ? 'Still true' : 'No longer true'}
              </button>
            )}
            <button class="quiet" onClick={() => setMode('forgetting')}>
              Forget
            </button>
          </span>
        )}
      </div>
      {children}
      {mode === 'forgetting' && <ForgetFact fact={fact} onDone={done} />}
    </li>
  );
}

function Related({
  label,
  other,
}: {
  label: string;
  other: FactCard['replaced'][number];
}): JSX.Element {
  return (
    <p class="related">
      {label}{' '}
      <a href={href('facts', { id: other.uuid })}>
        <Prose text={other.fact} />
      </a>
    </p>
  );
}
