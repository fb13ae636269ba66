import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { COMMAND } from './about.js';
import { useCall } from './api.js';
import { capitalised, moment } from './format.js';
import { Icon } from './parts/icon.js';
import { Notices } from './parts/notices.js';
import { Options } from './parts/options.js';
import { Page } from './parts/frame.js';
import { Await, Empty, Guard } from './parts/states.js';
import { href, useRoute, type ViewProps } from './route.js';
import { applyTheme, THEMES } from './theme.js';
import { Facts } from './views/facts.js';
import { Graph } from './views/graph.js';
import { Overview } from './views/overview.js';
import { Review } from './views/review.js';
import { Search } from './views/search.js';
import { Thread } from './views/thread.js';
import { Threads } from './views/threads.js';
import { Work } from './views/work.js';

const MENU = {
  overview: Overview,
  search: Search,
  graph: Graph,
  facts: Facts,
  review: Review,
  threads: Threads,
  jobs: Work,
};
const VIEWS = new Map<string, (props: ViewProps) => JSX.Element>(
  Object.entries({ ...MENU, thread: Thread }),
);

export function App(): JSX.Element {
  const { view, params } = useRoute();
  const [theme, setTheme] = useState(() => applyTheme());
  const known = useCall('projects', {});
  const main = useRef<HTMLElement>(null);
  const project = params.project ?? known.data?.current;
  const section = view === 'thread' ? 'threads' : view;
  const View = VIEWS.get(view) ?? NoSuchView;

  // As on a real page load, the keyboard and the screen reader start from the top of the new view.
  const isFirst = useRef(true);
  useEffect(() => {
    if (!isFirst.current && !main.current?.contains(document.activeElement))
      main.current?.focus({ preventScroll: true });
    isFirst.current = false;
  }, [view]);

  return (
    <div class="shell">
      <button class="skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      <header class="side">
        <a class="brand" href={href('overview')}>
          <Icon name="logo" />
          Threadlore
        </a>
        <label class="field project">
          <span>Project</span>
          <select
            value={project}
            onChange={({ currentTarget }) =>
              (location.hash = href(section, { project: currentTarget.value }))
            }
          >
            {[...new Set([...(known.data?.projects ?? []), project ?? ''])].map((name) => (
              <option key={name} value={name}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <nav aria-label="Views">
          {(Object.keys(MENU) as (keyof typeof MENU)[]).map((name) => (
            <a key={name} href={href(name)} aria-current={name === section ? 'page' : undefined}>
              <Icon name={name} />
              {capitalised(name)}
            </a>
          ))}
        </nav>
        <label class="field theme">
          <span>Theme</span>
          <select
            value={theme}
            onChange={({ currentTarget }) => setTheme(applyTheme(currentTarget.value))}
          >
            <Options names={THEMES} />
          </select>
        </label>
      </header>
      <main ref={main} tabIndex={-1}>
        {known.data?.pausedSince && (
          <div class="alert">
            <p>
              <strong>Memory is paused</strong> since {moment(known.data.pausedSince)}, so nothing
              is captured or recalled. To end that, run <code>{COMMAND} resume</code>
            </p>
          </div>
        )}
        {project === undefined ? (
          <Await loaded={known}>{() => null}</Await>
        ) : (
          <Guard key={`${view} ${project}`}>
            <View project={project} params={params} />
          </Guard>
        )}
      </main>
      <Notices />
    </div>
  );
}

function NoSuchView(): JSX.Element {
  return (
    <Page title="No such page">
      <Empty title="This link leads nowhere">
        Pick a view from the menu, or go to the <a href={href('overview')}>overview</a>.
      </Empty>
    </Page>
  );
}
