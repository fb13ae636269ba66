import { useEffect, useState } from 'preact/hooks';

// All that a view shows is in the address, as `#/view?name=value`, so that a link survives a reload.

export type Params = Readonly<Record<string, string | undefined>>;

export interface Route {
  readonly view: string;
  readonly params: Params;
}

/** What every view gets. */
export interface ViewProps {
  readonly project: string;
  readonly params: Params;
}

function currentRoute(): Route {
  const [, view = '', query] = /^#\/(\w*)(?:\?(.*))?/.exec(location.hash) ?? [];
  return { view: view || 'overview', params: Object.fromEntries(new URLSearchParams(query)) };
}

/** A link stays in the project, unless it names another. */
export function href(view: string, params: Params = {}): string {
  const all = Object.entries({ project: currentRoute().params.project, ...params });
  const query = new URLSearchParams(
    all.flatMap(([name, value]) => (value ? [[name, value]] : [])),
  ).toString();
  return `#/${view}${query && `?${query}`}`;
}

/** This view's address, with some parameters changed. */
export function here(changed: Params): string {
  const { view, params } = currentRoute();
  return href(view, { ...params, ...changed });
}

/** For a control that changes often, whose steps would fill the history. */
export function adjust(changed: Params): void {
  location.replace(here(changed));
}

/** Whether the page is about this one thing. */
export function isShowing(id: string): boolean {
  return currentRoute().params.id === id;
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = (): void => setRoute(currentRoute());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
