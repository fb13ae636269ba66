import type { ComponentChildren, JSX } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { refresh, type Loaded } from '../api.js';
import { Page } from './frame.js';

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
