export const ERROR_CODES = [
  'INVALID_ARGUMENT',
  'NOT_FOUND',
  'LIMIT_EXCEEDED',
  'CONFIG_ERROR',
  'STORE_ERROR',
  'MODEL_ERROR',
  'FORBIDDEN',
  'INTERNAL_ERROR',
] as const;
export type ErrorCode = (typeof ERROR_CODES)[number];

/** Every failure that reaches a caller. The message names the cause and the next step. */
export class ThreadloreError extends Error {
  override readonly name = 'ThreadloreError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly context?: Readonly<Record<string, unknown>>,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or SQLite error, or an empty string. */
export function codeOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : '';
}

export function asThreadloreError(error: unknown): ThreadloreError {
  if (error instanceof ThreadloreError) return error;
  return new ThreadloreError(
    'INTERNAL_ERROR',
    `Unexpected failure: ${messageOf(error)}. Try again, and report it if it repeats.`,
  );
}

/** A caller's value, short enough to stand in a message. */
export function quote(value: string): string {
  return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
}

/** Where JSON.parse gave up, as " at position 12". Its own message quotes the text, which may hold a secret. */
export function placeOfJsonError(error: unknown): string {
  return / at position \d+/.exec(String(error))?.[0] ?? '';
}
