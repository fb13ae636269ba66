import { asThreadloreError } from '../errors.js';

// The JSON that a tool returns and that `--json` prints.

export function successOf(result: object): object {
  return { success: true, ...result };
}

export function failureOf(error: unknown): object {
  const { code, message, context } = asThreadloreError(error);
  return { success: false, error: { code, message, context } };
}
