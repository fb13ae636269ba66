import type { JSX } from 'preact';
import { here } from '../route.js';

export function Pager({
  cursor,
  nextCursor,
}: {
  cursor?: string;
  nextCursor?: string;
}): JSX.Element | null {
  if (!cursor && !nextCursor) return null;
  return (
    <div class="row end">
      {cursor && (
        <a class="button" href={here({ cursor: undefined })} onClick={() => scrollTo(0, 0)}>
          Back to the latest
        </a>
      )}
      {nextCursor && (
        <a class="button" href={here({ cursor: nextCursor })} onClick={() => scrollTo(0, 0)}>
          Older
        </a>
      )}
    </div>
  );
}
