import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useErrorBoundary } from 'preact/hooks';
import { refresh, type Loaded } from '../api.js';

interface PageProps {
  readonly title: string;
  readonly lead?: ComponentChildren;
  readonly action?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Page({ title, lead, action, children }: PageProps): JSX.Element {
  useEffect(() => void (document.title = `${title} · Threadlore`), [title]);
  useEffect(() => scrollTo(0, 0), []);
  return (
    <>
      <div class="heading">
        <div>
          <h1>{title}</h1>
          {lead && <p class="muted">{lead}</p>}
        </div>
        {action}
      </div>
      {children}
    </>
  );
}

export function Panel({
  title,
  aside,
  children,
}: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section class="panel" aria-label={title}>
      <div class="panel-head">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

export function Await<Data>({
  loaded: { data, error, isLoading },
  children,
}: {
  loaded: Loaded<Data>;
  children: (data: Data) => ComponentChildren;
}): JSX.Element {
  if (data !== undefined)
    return (
      <div class="stack" aria-busy={isLoading}>
        {children(data)}
      </div>
    );
  if (isLoading)
    return (
      <p class="loading" role="status" aria-busy="true">
        Loading…
      </p>
    );
  return (
    <div class="alert" role="alert">
      <p>
        <strong>This could not be loaded.</strong> {error}
      </p>
      <button onClick={refresh}>Try again</button>
    </div>
  );
}

/** Keeps a view that cannot be drawn from freezing the rest. */
export function Guard({ children }: { children: ComponentChildren }): JSX.Element {
  const [error] = useErrorBoundary((failure) => reportError(failure)) as [unknown, unknown];
  if (!(error instanceof Error)) return <>{children}</>;
  return (
    <Page title="This view failed">
      <p class="alert" role="alert">
        {error.message}. Reload the page, and report it if it repeats.
      </p>
    </Page>
  );
}

export function Empty({
  title,
  children,
}: {
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="empty">
      <p class="empty-title">{title}</p>
      <p class="muted">{children}</p>
    </div>
  );
}

export function Meter({
  value,
  most,
  label,
}: {
  value: number;
  most: number;
  label: string;
}): JSX.Element {
  return (
    <div
      class="meter"
      role="meter"
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={most}
      aria-valuenow={Math.min(value, most)}
    >
      <div style={{ width: `${Math.min(100, (100 * value) / (most || 1))}%` }} />
    </div>
  );
}
