import { failureOf } from '../api/envelope.js';
import { asThreadloreError, ThreadloreError, type ErrorCode } from '../errors.js';

const STATUSES: Readonly<Record<ErrorCode, number>> = {
  INVALID_ARGUMENT: 400,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  LIMIT_EXCEEDED: 413,
  INTERNAL_ERROR: 500,
  MODEL_ERROR: 502,
  CONFIG_ERROR: 503,
  STORE_ERROR: 503,
};

/** A failure for which HTTP has a more exact status than its code's. */
export class Refusal extends ThreadloreError {
  constructor(
    readonly status: number,
    code: ErrorCode,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(code, message);
  }
}

export function failureResponse(error: unknown): Response {
  return Response.json(
    failureOf(error),
    error instanceof Refusal
      ? { status: error.status, headers: error.headers }
      : { status: STATUSES[asThreadloreError(error).code] },
  );
}
