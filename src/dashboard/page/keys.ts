import { useLayoutEffect } from 'preact/hooks';

/** What each key does, by its name in lower case. */
export type Keys = Readonly<Record<string, (event: KeyboardEvent) => void>>;

/** Shortcuts for a whole view. They leave fields, and the browser's own shortcuts, alone. */
export function useKeys(keys: Keys): void {
  // Before the paint, so that a key always acts on what is shown.
  useLayoutEffect(() => {
    const press = (event: KeyboardEvent): void => {
      const { target, ctrlKey, metaKey, altKey, isComposing } = event;
      const isInField = target instanceof Element && target.closest('input, textarea, select');
      if (isInField || ctrlKey || metaKey || altKey || isComposing) return;
      const action = keys[event.key.toLowerCase()];
      if (!action) return;
      event.preventDefault();
      action(event);
    };
    addEventListener('keydown', press);
    return () => removeEventListener('keydown', press);
  });
}
