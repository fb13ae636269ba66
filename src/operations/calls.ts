import type * as z from 'zod';
import { check } from '../api/check.js';
import { ThreadloreError } from '../errors.js';
import { explainFailure } from '../store/failures.js';
import { refuseWhileOff } from './off.js';
import type { Session } from './session.js';

type Method = <Schema extends z.ZodType, Result>(
  schema: Schema,
  operation: (session: Session, request: z.output<Schema>) => Result | Promise<Result>,
) => (request?: z.input<Schema>) => Promise<Result>;

/** Makes a method of an operation: the request is checked, and each failure gets a code. */
export function calling(session: Session): Method {
  return (schema, operation) => (request) =>
    guarded(session, () => operation(session, check(schema, request)));
}

/** The same, on one snapshot of the store. */
export function reading(session: Session): Method {
  return (schema, operation) =>
    calling(session)(schema, (_, request) => session.store.read(() => operation(session, request)));
}

/** The same, for one that adds to the memory. */
export function adding(session: Session): Method {
  return (schema, operation) =>
    calling(session)(schema, (_, request) => {
      refuseWhileOff(session);
      return operation(session, request);
    });
}

export async function guarded<Result>(
  { store }: Session,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  if (!store.db.open)
    throw new ThreadloreError('STORE_ERROR', 'This memory was closed. Call openMemory again.');
  try {
    return await work();
  } catch (error) {
    throw explainFailure(error, store.path);
  }
}
