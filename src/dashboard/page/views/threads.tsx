import type { JSX } from 'preact';
import { useCall } from '../api.js';
import { COMMAND } from '../about.js';
import { moment, plural, sourceTitle } from '../format.js';
import { Pager } from '../parts/pager.js';
import { Injected } from '../parts/injected.js';
import { Page, Panel } from '../parts/frame.js';
import { Await, Empty } from '../parts/states.js';
import { href, type ViewProps } from '../route.js';

export function Threads({ project, params: { cursor } }: ViewProps): JSX.Element {
  return (
    <Page title="Threads" lead="Every conversation, word for word.">
      <Await loaded={useCall('threads', { project, cursor })}>
        {({ threads, nextCursor, served }) => (
          <>
            {threads.length === 0 ? (
              <Empty title="No threads yet">
                Run <code>{COMMAND} init</code> to import your history and capture new sessions.
              </Empty>
            ) : (
              <ol class="panel list">
                {threads.map(({ threadId, title, source, messages, updatedAt }) => (
                  <li key={threadId} class="thread">
                    <a class="clipped" href={href('thread', { id: threadId })}>
                      {title}
                    </a>
                    <div class="row meta">
                      <span class="tag">{sourceTitle(source)}</span>
                      <span>{moment(updatedAt)}</span>
                      <span>{plural(messages, 'message')}</span>
                    </div>
                  </li>
                ))}
              </ol>
            )}
            <Pager cursor={cursor} nextCursor={nextCursor} />
            {served.length > 0 && (
              <Panel title="Told by the server">
                <p class="muted small">
                  A client with no hook for it gets the index from the server. The latest times:
                </p>
                {served.map((each) => (
                  <Injected
                    key={each.at + each.client}
                    {...each}
                    occasion={`for ${sourceTitle(each.client)}, ${moment(each.at)}`}
                  />
                ))}
              </Panel>
            )}
          </>
        )}
      </Await>
    </Page>
  );
}
