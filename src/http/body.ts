import type { IncomingMessage } from 'node:http';
import { checkNesting } from '../api/check.js';
import { LIMITS } from '../api/limits.js';
import { requestTooLarge, tooManyParts } from '../api/request-size.js';
import { placeOfJsonError, ThreadloreError } from '../errors.js';
import { decodeText } from '../text/decode.js';
import { Refusal } from './refusal.js';

/** A client that is still sending cannot hear a refusal, so this much is read and thrown away. */
const MOST_DRAINED_BYTES = 8 * LIMITS.requestBytes;

/** A request's JSON. With no body, an empty object. */
export async function readJson(incoming: IncomingMessage): Promise<unknown> {
  const {
    'content-length': length,
    'content-type': type = '',
    'content-encoding': encoding = 'identity',
  } = incoming.headers;
  if (Number(length) > MOST_DRAINED_BYTES) throw requestTooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of incoming as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= LIMITS.requestBytes) chunks.push(chunk);
    else if (size > MOST_DRAINED_BYTES) break;
  }
  if (size > LIMITS.requestBytes) throw requestTooLarge();
  if (size === 0) return {};
  if (!/^application\/json\b/i.test(type) || encoding !== 'identity')
    throw new Refusal(
      415,
      'INVALID_ARGUMENT',
      'Send the body uncompressed, with "Content-Type: application/json".',
    );

  const json = decodeText(Buffer.concat(chunks));
  const refusal = tooManyParts(json);
  if (refusal) throw refusal;
  let body: unknown;
  try {
    body = JSON.parse(json);
  } catch (error) {
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `The body is not valid JSON${placeOfJsonError(error)}. Correct it and call again.`,
    );
  }
  checkNesting(body, 'The request');
  return body;
}
