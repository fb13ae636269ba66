import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ThreadPage, Turn } from '../../../api/dashboard.js';
import { call, useCall } from '../api.js';
import { moment, plural, sourceTitle } from '../format.js';
import { ConfirmForget } from '../parts/confirm.js';
import { act } from '../parts/notices.js';
import { Page } from '../parts/frame.js';
import { Await, Empty } from '../parts/states.js';
import { Exchange } from '../parts/turns.js';
import { href, type ViewProps } from '../route.js';

export function Thread({ params: { id = '', at, from, before } }: ViewProps): JSX.Element {
  const loaded = useCall('thread', { threadId: id, at, from, before });
  if (loaded.data) return <Conversation page={loaded.data} target={at} />;
  return (
    <Page title="Thread" lead={<a href={href('threads')}>All threads</a>}>
      <Await loaded={loaded}>{() => null}</Await>
    </Page>
  );
}

function Conversation({ page, target }: { page: ThreadPage; target?: string }): JSX.Element {
  const {
    threadId: id,
    title,
    kind,
    source,
    project,
    messages,
    createdAt,
    turns,
    hasEarlier,
    next,
  } = page;
  const [isForgetting, setForgetting] = useState(false);
  const first = turns[0]?.uuid;
  useEffect(() => {
    const element = document.querySelector<HTMLElement>('.target');
    if (element)
      element.scrollIntoView({ block: element.offsetHeight > innerHeight ? 'start' : 'center' });
    else scrollTo(0, 0);
    element?.focus({ preventScroll: true });
  }, [first, target]);
  const forget = async (): Promise<string> => {
    const { forgotten, notice = '' } = await call('forget', { threadId: id });
    location.replace(href('threads'));
    return `Forgot ${plural(forgotten?.episodes ?? 0, 'message')} and ${plural(forgotten?.facts ?? 0, 'fact')}. ${notice}`;
  };

  const lead = [
    project,
    sourceTitle(source),
    moment(createdAt),
    plural(messages, kind === 'document' ? 'piece' : 'message'),
  ].join(' · ');
  return (
    <Page
      title={title}
      lead={lead}
      action={
        <button onClick={() => setForgetting(true)}>
          Forget {kind === 'conversation' ? 'thread' : kind}
        </button>
      }
    >
      {hasEarlier && (
        <a class="button" href={href('thread', { id, before: first })}>
          Earlier messages
        </a>
      )}
      {turns.length === 0 && (
        <Empty title="This thread is empty">Its messages will show here as they come.</Empty>
      )}
      <ol class="turns">
        {exchangesOf(turns).map((group) => (
          <Exchange
            key={group[0]?.uuid}
            turns={group}
            target={target}
            speaker={kind === 'conversation' ? undefined : kind}
          />
        ))}
      </ol>
      {next && (
        <a class="button" href={href('thread', { id, from: next })}>
          Later messages
        </a>
      )}
      {isForgetting && (
        <ConfirmForget
          title="Forget all of this?"
          onForget={() => act(forget)}
          onClose={() => setForgetting(false)}
        >
          <p class="muted">
            {plural(messages, 'message')}, and what was learnt from nothing else, will be deleted
            from the disk. No import brings them back.
          </p>
        </ConfirmForget>
      )}
    </Page>
  );
}

/** Tool calls that follow each other fold into one, up to where memory had something to say. */
function exchangesOf(turns: readonly Turn[]): Turn[][] {
  const groups: Turn[][] = [];
  for (const turn of turns) {
    const last = groups.at(-1)?.at(-1);
    const isSameRun =
      turn.role === 'tool' &&
      last?.role === 'tool' &&
      turn.injectedBefore.length + last.injectedAfter.length === 0;
    if (isSameRun) groups.at(-1)?.push(turn);
    else groups.push([turn]);
  }
  return groups;
}
