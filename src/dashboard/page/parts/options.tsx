import type { JSX } from 'preact';
import { capitalised } from '../format.js';

export function Options({ names }: { names: readonly string[] }): JSX.Element {
  return (
    <>
      {names.map((name) => (
        <option key={name} value={name}>
          {capitalised(name)}
        </option>
      ))}
    </>
  );
}
