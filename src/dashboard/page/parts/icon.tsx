import type { JSX } from 'preact';

const PATHS = {
  logo: 'M4 5h12a3.5 3.5 0 0 1 0 7H8a3.5 3.5 0 0 0 0 7h12',
  overview: 'M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z',
  search: 'M4 10.5a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0M15.5 15.5 20 20',
  graph:
    'M3 7a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0M16 6a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0M10 18a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0M8 6.8l8-.6M7 9.3l4.2 6.5M17.4 8.3l-3.8 7.4',
  facts: 'M4 7l2 2 3-4M13 7h7M4 17l2 2 3-4M13 17h7',
  review: 'M4 13l2.5-8h11l2.5 8v6H4zM4 13h4.5l1.5 2.5h4l1.5-2.5H20',
  threads: 'M4 5h16v11H10l-4 4v-4H4zM8 9h8M8 12h5',
  jobs: 'M4 12a8 8 0 1 0 16 0a8 8 0 1 0-16 0M12 8v4l3 2',
} as const;

export function Icon({ name }: { name: keyof typeof PATHS }): JSX.Element {
  return (
    <svg class={`icon ${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
