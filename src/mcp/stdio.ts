import type { Readable, Writable } from 'node:stream';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import {
  ErrorCode,
  JSONRPCMessageSchema,
  type JSONRPCMessage,
  type RequestId,
} from '@modelcontextprotocol/sdk/types.js';
import { LIMITS } from '../api/limits.js';
import { requestTooLarge, tooManyParts } from '../api/request-size.js';
import type { ThreadloreError } from '../errors.js';
import { failureReply } from './replies.js';

const NEWLINE = 0x0a;
/** Enough of each end of an oversized line to find the request's id, which clients put at either. */
const END_BYTES = 512;
const ID = String.raw`"id"\s*:\s*(-?\d+|"(?:[^"\\]|\\["\\])*")`;
const PLAIN_FIELD = String.raw`"\w+"\s*:\s*"[^"]*"`;
const ID_FIRST = new RegExp(String.raw`^\s*\{\s*(?:${PLAIN_FIELD}\s*,\s*)*${ID}`);
const ID_LAST = new RegExp(String.raw`${ID}\s*(?:,\s*${PLAIN_FIELD}\s*)*\}\s*$`);

/**
 * JSON-RPC over lines. The SDK's own transport closes on an oversized line and ignores a broken
 * one, which leaves the caller waiting; this one answers both and goes on.
 */
export class LineTransport implements Transport {
  onmessage?: Transport['onmessage'];
  onclose?: () => void;

  private chunks: Buffer[] = [];
  private size = 0;
  private unanswered = 0;
  private hasEnded = false;

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {}

  start(): Promise<void> {
    this.input.on('data', (chunk: Buffer) => this.receive(chunk));
    this.input.on('end', () => {
      this.finishLine();
      this.hasEnded = true;
      this.closeIfDone();
    });
    // The client has gone.
    this.input.on('error', () => void this.close());
    this.output.on('error', () => void this.close());
    return Promise.resolve();
  }

  send(message: JSONRPCMessage): Promise<void> {
    return this.write(message, !('method' in message));
  }

  close(): Promise<void> {
    this.input.destroy();
    this.onclose?.();
    return Promise.resolve();
  }

  private receive(chunk: Buffer): void {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      this.hold(chunk.subarray(start, end));
      this.finishLine();
      start = end + 1;
    }
    this.hold(chunk.subarray(start));
  }

  /** Past the limit, only the two ends are kept, so that a runaway line cannot fill memory. */
  private hold(part: Buffer): void {
    this.chunks.push(part);
    this.size += part.length;
    if (this.size <= LIMITS.requestBytes) return;
    const held = Buffer.concat(this.chunks);
    this.chunks = [
      Buffer.from(held.subarray(0, END_BYTES)),
      Buffer.from(held.subarray(-END_BYTES)),
    ];
  }

  private finishLine(): void {
    const line = Buffer.concat(this.chunks).toString().trim();
    const refusal = this.size > LIMITS.requestBytes ? requestTooLarge() : tooManyParts(line);
    [this.chunks, this.size] = [[], 0];
    if (refusal) this.refuseOversized(line, refusal);
    else if (line !== '') this.deliver(line);
  }

  private deliver(line: string): void {
    let json: unknown;
    try {
      json = JSON.parse(line);
    } catch {
      return this.refuse(
        idIn(line.slice(0, END_BYTES)),
        ErrorCode.ParseError,
        'This line is not valid JSON. Send one JSON-RPC message a line.',
      );
    }
    const { data: message } = JSONRPCMessageSchema.safeParse(json);
    if (!message) {
      return this.refuse(
        idIn(line.slice(0, END_BYTES) + line.slice(-END_BYTES)),
        ErrorCode.InvalidRequest,
        'This is not a JSON-RPC 2.0 message.',
      );
    }
    if ('method' in message && 'id' in message) this.unanswered++;
    this.onmessage?.(message);
  }

  private refuseOversized(line: string, refusal: ThreadloreError): void {
    const ends = line.slice(0, END_BYTES) + line.slice(-END_BYTES);
    const id = idIn(ends);
    if (id === null || !ends.includes('"tools/call"'))
      return this.refuse(id, ErrorCode.InvalidRequest, refusal.message);
    void this.write({ jsonrpc: '2.0', id, result: failureReply(refusal) }, false);
  }

  private refuse(id: RequestId | null, code: ErrorCode, message: string): void {
    void this.write({ jsonrpc: '2.0', id, error: { code, message } }, false);
  }

  private write(message: object, isAnswer: boolean): Promise<void> {
    return new Promise((resolve) => {
      this.output.write(`${JSON.stringify(message)}\n`, () => {
        if (isAnswer) this.unanswered--;
        resolve();
        this.closeIfDone();
      });
    });
  }

  /** Requests that were piped in just before the end are answered first. */
  private closeIfDone(): void {
    if (this.hasEnded && this.unanswered <= 0 && this.output.writableLength === 0)
      void this.close();
  }
}

function idIn(text: string): RequestId | null {
  const id = (ID_FIRST.exec(text) ?? ID_LAST.exec(text))?.[1];
  return id === undefined
    ? null
    : id.startsWith('"')
      ? id.slice(1, -1).replace(/\\(.)/g, '$1')
      : Number(id);
}
