import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { here } from '../route.js';

/** Puts what is typed into the address, as `q`. */
export function SearchBox({
  query = '',
  label,
  hint,
}: {
  query?: string;
  label: string;
  hint: string;
}): JSX.Element {
  const [typed, setTyped] = useState(query);
  useEffect(() => setTyped(query), [query]);
  const go = (text: string): void =>
    void (location.hash = here({ q: text.trim(), cursor: undefined }));
  return (
    <form
      class="row search-box"
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        go(typed);
      }}
    >
      <input
        type="search"
        aria-label={label}
        placeholder={hint}
        value={typed}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
      />
      <button class="primary">Search</button>
    </form>
  );
}
