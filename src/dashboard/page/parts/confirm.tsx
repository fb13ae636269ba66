import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useId, useRef } from 'preact/hooks';

interface Props {
  readonly title: string;
  readonly onForget: () => Promise<unknown>;
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

/** Asks before something is deleted for good. Enter alone keeps it. */
export function ConfirmForget({ title, onForget, onClose, children }: Props): JSX.Element {
  const [dialog, keep, id] = [
    useRef<HTMLDialogElement>(null),
    useRef<HTMLButtonElement>(null),
    useId(),
  ];
  useEffect(() => {
    dialog.current?.showModal();
    keep.current?.focus();
  }, []);
  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby={id}>
      <div class="stack">
        <h2 id={id}>{title}</h2>
        {children}
        <div class="row end">
          <button ref={keep} onClick={() => dialog.current?.close()}>
            Keep it
          </button>
          <button
            class="danger"
            onClick={({ currentTarget }) => {
              currentTarget.disabled = true;
              void onForget().then(() => dialog.current?.close());
            }}
          >
            Forget for good
          </button>
        </div>
      </div>
    </dialog>
  );
}
