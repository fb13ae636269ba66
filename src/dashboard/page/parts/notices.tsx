import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { refresh } from '../api.js';

interface Notice {
  readonly text: string;
  readonly isError?: boolean;
}

const SHOWN_FOR_MS = 7_000;
let show: (notice: Notice) => void = () => {};

/** Makes a change, says how it went, and has the page catch up. Resolves to whether it worked. */
export async function act(change: () => Promise<string>): Promise<boolean> {
  const hadFocus = document.activeElement;
  try {
    show({ text: await change() });
    return true;
  } catch (error) {
    show({ text: error instanceof Error ? error.message : String(error), isError: true });
    return false;
  } finally {
    refresh();
    // The button may go with what it changed, which would send the keyboard back to the page's start.
    setTimeout(() => {
      if (hadFocus && document.activeElement === document.body)
        document.querySelector('main')?.focus({ preventScroll: true });
    }, 500);
  }
}

/** An error stays until it is dismissed. */
export function Notices(): JSX.Element {
  const [notice, setNotice] = useState<Notice>();
  show = setNotice;
  useEffect(() => {
    const timer = notice?.isError
      ? undefined
      : setTimeout(() => setNotice(undefined), SHOWN_FOR_MS);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <div class="notices" role="status">
      {notice?.text && (
        <div class={notice.isError ? 'notice failed' : 'notice'}>
          <p>{notice.text}</p>
          <button onClick={() => setNotice(undefined)}>Dismiss</button>
        </div>
      )}
    </div>
  );
}
