import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Turn } from '../../../api/dashboard.js';
import { call } from '../api.js';
import { capitalised, moment, plural } from '../format.js';
import { href } from '../route.js';
import { ConfirmForget } from './confirm.js';
import { Injected } from './injected.js';
import { act } from './notices.js';
import { Prose } from './text.js';

interface Props {
  /** One message, or a run of tool calls. */
  readonly turns: readonly Turn[];
  readonly target?: string;
  readonly speaker?: string;
}

/** What was said, with what memory made of it at its side. */
export function Exchange({ turns, target, speaker }: Props): JSX.Element {
  const [facts, observations] = [
    turns.flatMap((turn) => turn.facts),
    turns.flatMap((turn) => turn.observations),
  ];
  const shown = turns.map((turn) => (
    <Message key={turn.uuid} turn={turn} isTarget={turn.uuid === target} speaker={speaker} />
  ));
  const failed = turns.filter(({ toolCall }) => toolCall?.exitCode).length;
  return (
    <li class="exchange">
      <div class="stack tight">
        {turns.map(({ uuid, task }) => task && <Task key={uuid} {...task} />)}
        {turns[0]?.injectedBefore.map((injection) => (
          <Injected key={injection.at} {...injection} />
        ))}
        {turns[0]?.role === 'tool' ? (
          <details class="tools" open={turns.some(({ uuid }) => uuid === target)}>
            <summary>
              {plural(turns.length, 'tool call')}
              {failed > 0 && `, ${failed} failed`}
              <span class="muted">
                {' '}
                ·{' '}
                {[...new Set(turns.map(({ toolCall }) => toolCall?.name ?? 'tool'))]
                  .slice(0, 4)
                  .join(', ')}
              </span>
            </summary>
            <div class="stack tight">{shown}</div>
          </details>
        ) : (
          shown
        )}
        {turns.at(-1)?.injectedAfter.map((injection) => (
          <Injected key={injection.at} {...injection} />
        ))}
      </div>
      {facts.length + observations.length > 0 && (
        <ul class="margin">
          {[...new Map(facts.map((fact) => [fact.uuid, fact])).values()].map(({ uuid, fact }) => (
            <li key={uuid} class="learnt">
              <span class="kicker">Learnt</span>
              <a href={href('facts', { id: uuid })}>
                <Prose text={fact} />
              </a>
            </li>
          ))}
          {observations.map(({ uuid, category, summary, messages }) => (
            <li key={uuid}>
              <span class="kicker">
                Observed: {category}
                {messages > 1 && `, ${messages} messages`}
              </span>
              <Prose text={summary} />
            </li>
          ))}
        </ul>
      )}
    </li>
  );
}

function Task({ title, notes, files, handles }: NonNullable<Turn['task']>): JSX.Element {
  const lines = [
    ...notes.filter(({ kind }) => kind !== 'asked'),
    { kind: 'changed', text: files.join(', ') },
    { kind: 'handles', text: handles.map(({ kind, name }) => `${kind} ${name}`).join(', ') },
  ].filter(({ text }) => text !== '');
  return (
    <details class="task">
      <summary>Task: {title}</summary>
      <ul>
        {lines.map(({ kind, text }) => (
          <li key={text}>
            <span class="kicker">{capitalised(kind)}</span>
            <Prose text={text} />
          </li>
        ))}
      </ul>
    </details>
  );
}

function Message({
  turn,
  isTarget,
  speaker,
}: {
  turn: Turn;
  isTarget: boolean;
  speaker?: string;
}): JSX.Element {
  const { uuid, role, name, subagent, provenance, createdAt, toolCall } = turn;
  const [more, setMore] = useState<{ text: string; nextOffset?: number }>();
  const [isForgetting, setForgetting] = useState(false);
  const text = more?.text ?? turn.content;
  const readOn = async (): Promise<string> => {
    const { messages, nextOffset } = await call('message', { uuid, offset: more?.nextOffset ?? 0 });
    setMore({ text: (more?.text ?? '') + (messages[0]?.content ?? ''), nextOffset });
    return '';
  };
  const forget = async (): Promise<string> =>
    `Forgotten. ${(await call('forget', { uuids: [uuid] })).notice ?? ''}`;
  const who =
    toolCall?.name ?? name ?? capitalised(speaker ?? provenance ?? (subagent ? 'subagent' : role));

  return (
    <article
      class={`message ${(subagent ?? provenance) && role === 'user' ? 'assistant' : role}${isTarget ? ' target' : ''}`}
      tabIndex={isTarget ? -1 : undefined}
    >
      <div class="row meta">
        <strong>{who}</strong>
        {Boolean(toolCall?.exitCode) && <span class="tag bad">Exit {toolCall?.exitCode}</span>}
        <time dateTime={createdAt}>{moment(createdAt)}</time>
        <span class="actions">
          <button class="quiet" onClick={() => setForgetting(true)}>
            Forget
          </button>
        </span>
      </div>
      <p class="said">{role === 'tool' ? text : <Prose text={text} />}</p>
      {(more ? more.nextOffset !== undefined : turn.cut && text.endsWith('…')) && (
        <button class="quiet" onClick={() => void act(readOn)}>
          Show more
        </button>
      )}
      {isForgetting && (
        <ConfirmForget
          title="Forget this message?"
          onForget={() => act(forget)}
          onClose={() => setForgetting(false)}
        >
          <blockquote class="said">{text.slice(0, 300)}</blockquote>
          <p class="muted">It is deleted from the disk, with what was learnt from it alone.</p>
        </ConfirmForget>
      )}
    </article>
  );
}
