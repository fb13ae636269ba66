import type { ReadCandidate, Signal } from '../field.js';
import { MAY_NAME_A_DATE } from '../time/periods.js';

/** What is tied to a time reports something that happened, where the rest may be talk about it. */
export const report: Signal<ReadCandidate> =
  () =>
  ({ text, provenance }) =>
    Number(provenance === 'user' && MAY_NAME_A_DATE.test(text));
