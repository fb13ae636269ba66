import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { FactCard } from '../../../api/dashboard.js';
import { FACT_KINDS } from '../../../api/vocabulary.js';
import { call } from '../api.js';
import { plural } from '../format.js';
import { href, isShowing } from '../route.js';
import { ConfirmForget } from './confirm.js';
import { act } from './notices.js';
import { Options } from './options.js';
import { Prose } from './text.js';

interface Props {
  readonly fact: FactCard;
  readonly onDone: () => void;
}

export function EditFact({ fact, onDone }: Props): JSX.Element {
  // A list cuts a long fact, and what was cut must not be lost by editing the rest.
  const [content, setContent] = useState(fact.cut ? undefined : fact.fact);
  const [kind, setKind] = useState(fact.kind);
  const box = useRef<HTMLTextAreaElement>(null);
  useEffect(() => {
    const opener = document.activeElement;
    box.current?.focus();
    if (fact.cut)
      call('facts', { uuid: fact.uuid, state: 'all', limit: 1 }).then(
        ({ facts: [whole] }) => setContent(whole?.cut ? undefined : whole?.fact),
        onDone,
      );
    return () => (opener instanceof HTMLElement ? opener.focus() : undefined);
  }, []);
  const save = async (): Promise<string> => {
    const { uuid } = await call('editFact', { uuid: fact.uuid, content: content ?? '', kind });
    if (isShowing(fact.uuid)) location.replace(href('facts', { id: uuid }));
    onDone();
    return uuid === fact.uuid ? 'Saved.' : 'Saved. The earlier wording stays in the history.';
  };

  return (
    <form
      class="stack tight"
      onKeyDown={({ key }) => key === 'Escape' && onDone()}
      onSubmit={(event) => {
        event.preventDefault();
        void act(save);
      }}
    >
      <textarea
        ref={box}
        aria-label="What is true"
        required
        rows={3}
        placeholder={
          fact.cut
            ? 'This fact is too long to show. What you write here replaces all of it.'
            : undefined
        }
        value={content ?? ''}
        onInput={({ currentTarget }) => setContent(currentTarget.value)}
      />
      <div class="row">
        <select
          aria-label="Kind of fact"
          value={kind}
          onChange={({ currentTarget }) => setKind(FACT_KINDS[currentTarget.selectedIndex] ?? kind)}
        >
          <Options names={FACT_KINDS} />
        </select>
        <button class="primary">Save</button>
        <button type="button" onClick={onDone}>
          Cancel
        </button>
      </div>
    </form>
  );
}

export function ForgetFact({ fact, onDone }: Props): JSX.Element {
  const [withSource, setWithSource] = useState(false);
  const { source } = fact;
  const forget = async (): Promise<string> => {
    const {
      sources = [],
      forgotten,
      notice = '',
    } = await call('forget', {
      uuids: [fact.uuid, ...(withSource && source ? [source.uuid] : [])],
    });
    if (isShowing(fact.uuid)) location.replace(href('facts'));
    const others = (forgotten?.facts ?? 1) - 1;
    return [
      others > 0
        ? `Forgotten, with ${plural(others, 'other fact')} from that message.`
        : 'Forgotten.',
      sources.length > 0 && `Its words are still in ${plural(sources.length, 'message')}.`,
      /It can no longer.*/.exec(notice)?.[0],
    ]
      .filter(Boolean)
      .join(' ');
  };
  return (
    <ConfirmForget title="Forget this fact?" onForget={() => act(forget)} onClose={onDone}>
      <blockquote class="said">
        <Prose text={fact.fact.slice(0, 400)} />
      </blockquote>
      <p class="muted">
        It is deleted from the disk, and cannot be brought back.
        {fact.replaced.length > 0 && ' What it replaced will hold again.'}
      </p>
      {source && source.kind !== 'note' && (
        <label class="check">
          <input
            type="checkbox"
            checked={withSource}
            onChange={({ currentTarget }) => setWithSource(currentTarget.checked)}
          />
          Also forget the message that it came from
        </label>
      )}
    </ConfirmForget>
  );
}
