import { isDeepStrictEqual } from 'node:util';
import { parse, stringify, TomlError } from 'smol-toml';
import { object, type Json } from '../json.js';
import { asServerEntry, mergedEntry } from './json-patches.js';
import { runsOurCopy, SERVER_NAME, type ServerEntry, type ServerPatch } from './patch.js';

const OUR_TABLE = new RegExp(
  String.raw`^\s*\[\s*mcp_servers\s*\.\s*(["']?)${SERVER_NAME}\1\s*[.\]]`,
);
const ANY_TABLE = /^\s*\[\[?\s*[\w"'][^\]=,]*\]\]?\s*(?:#|$)/;

/** Edits the text, so that comments and layout stay, and parses the result to prove that only our table changed. */
export function tomlServerPatch(path: string, entry: ServerEntry, fields?: Json): ServerPatch {
  const isPresent = (text: string): boolean =>
    runsOurCopy(asServerEntry(serverIn(text))?.args.join(' ') ?? '');
  return {
    path,
    adds: `the MCP server "${SERVER_NAME}"`,
    entry: (text) => asServerEntry(serverIn(text)),
    isPresent,
    apply: (text) => withServer(text, { ...fields, ...mergedEntry(serverIn(text), entry) }),
    revert: (text, original = '') => {
      if (!isPresent(text)) return text;
      const reverted = withServer(text, serverIn(original));
      return reverted.trimEnd() === original.trimEnd() ? original : reverted;
    },
  };
}

function withServer(text: string, server: unknown): string {
  if (isDeepStrictEqual(serverIn(text), server)) return text;
  const eol = text.includes('\r\n') ? '\r\n' : '\n';
  const rest = withoutOurTables(text);
  const table =
    server === undefined
      ? ''
      : stringify({ mcp_servers: { [SERVER_NAME]: server } })
          .replace(/^\[mcp_servers\]\n+/, '')
          .trimEnd();
  const gap = rest.trim() === '' ? '' : rest.endsWith('\n') ? eol : eol + eol;
  const result = table === '' ? rest : rest + gap + `${table}\n`.replaceAll('\n', eol);
  if (!changesOnlyOurs(text, result, server))
    throw new Error(
      '"mcp_servers" is written inline, which cannot be edited safely; each server needs a [mcp_servers.NAME] table of its own',
    );
  return result;
}

function changesOnlyOurs(before: string, after: string, server: unknown): boolean {
  const others = (text: string): Json => {
    const config = read(text);
    return { ...config, mcp_servers: { ...object(config.mcp_servers), [SERVER_NAME]: null } };
  };
  try {
    return (
      isDeepStrictEqual(others(before), others(after)) && isDeepStrictEqual(serverIn(after), server)
    );
  } catch {
    return false;
  }
}

/** With the blank line before each. Comments stay, since they may belong to the next table. */
function withoutOurTables(text: string): string {
  const kept: string[] = [];
  let isInside = false;
  for (const line of text.split(/(?<=\n)/)) {
    if (ANY_TABLE.test(line)) isInside = OUR_TABLE.test(line);
    if (OUR_TABLE.test(line) && kept.at(-1)?.trim() === '') kept.pop();
    if (!isInside || /^\s*(?:#|$)/.test(line)) kept.push(line);
  }
  return kept.join('');
}

function serverIn(text: string): unknown {
  return object(read(text).mcp_servers)[SERVER_NAME];
}

/** As plain JSON values, so that two readings can be compared. */
function read(text: string): Json {
  try {
    const config = parse(text.replace(/^\ufeff/, ''), { integersAsBigInt: 'asNeeded' });
    return object(
      JSON.parse(
        JSON.stringify(config, (_, value: unknown) =>
          typeof value === 'bigint' ? String(value) : value,
        ),
      ),
    );
  } catch (error) {
    throw error instanceof TomlError ? new Error(`line ${error.line} is not valid TOML`) : error;
  }
}
