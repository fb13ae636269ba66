import { isDeepStrictEqual } from 'node:util';
import type { JSONPath } from 'jsonc-parser';
import type { HookSettings, ServerSetup } from '../client.js';
import { items, object, scalar, type Json } from '../json.js';
import { valueAt, withoutIfEmpty, withoutValue, withValue } from './json-text.js';
import {
  runsOurCopy,
  SERVER_NAME,
  type Patch,
  type ServerEntry,
  type ServerPatch,
} from './patch.js';

const isOurs = (entry: unknown): boolean =>
  runsOurCopy([object(entry).command, ...items(object(entry).args)].map(scalar).join(' '));

/** Ours over what is there, so that the user's own additions to the entry stay. */
export function mergedEntry(existing: unknown, entry: ServerEntry): Json {
  const had = object(existing);
  const keepsArgs = isOurs(had) && items(had.args)[0] === entry.args[0];
  return {
    ...had,
    ...entry,
    args: keepsArgs ? had.args : entry.args,
    env: { ...object(had.env), ...entry.env },
  };
}

export function asServerEntry(value: unknown): ServerEntry | undefined {
  const { command, args, env } = object(value);
  if (typeof command !== 'string') return undefined;
  return {
    command,
    args: items(args).map(scalar),
    env: Object.fromEntries(
      Object.entries(object(env)).map(([name, text]) => [name, scalar(text)]),
    ),
  };
}

export function jsonServerPatch(setup: ServerSetup, entry: ServerEntry): ServerPatch {
  const { path, key = 'mcpServers', fields, hasCommandList } = setup;
  const place = [key, SERVER_NAME];
  const entryIn = (text: string): unknown =>
    hasCommandList ? fromCommandList(valueAt(text, place)) : valueAt(text, place);
  return {
    path,
    adds: `the MCP server "${SERVER_NAME}"`,
    entry: (text) => asServerEntry(entryIn(text)),
    isPresent: (text) => isOurs(entryIn(text)),
    apply(text) {
      const merged = { ...fields, ...mergedEntry(entryIn(text), entry) };
      const wanted = hasCommandList ? toCommandList(merged) : merged;
      return isDeepStrictEqual(valueAt(text, place), wanted)
        ? text
        : withValue(text, place, wanted);
    },
    revert(text, original = '') {
      if (!isOurs(entryIn(text))) return text;
      const before = valueAt(original, place);
      return before === undefined
        ? pruned(withoutValue(text, place), place.slice(0, 1), original)
        : withValue(text, place, before);
    },
  };
}

function fromCommandList(value: unknown): Json {
  const { command, environment, ...rest } = object(value);
  const [program, ...args] = items(command);
  return { ...rest, command: program, args, env: environment };
}

function toCommandList({ command, args, env, ...rest }: Json): Json {
  return { ...rest, command: [command, ...items(args)], environment: env };
}

export function jsonHooksPatch({ path, events, required = {} }: HookSettings): Patch {
  return {
    path,
    adds: `hooks on ${Object.keys(events).join(', ')}`,
    isPresent: (text) => ourHandlers(text).length > 0,
    apply(given) {
      let text = given;
      for (const [key, value] of Object.entries(required))
        if (valueAt(text, [key]) === undefined) text = withValue(text, [key], value);
      for (const [event, item] of Object.entries(events)) {
        const handler = object(items(item.hooks)[0] ?? item);
        const place = ourHandlers(text).find(([, name]) => name === event);
        const existing = place && object(valueAt(text, place));
        // Added last and changed in place, because Codex knows a trusted hook by its position.
        if (!place) text = withValue(text, ['hooks', event, -1], item);
        else if (
          !isDeepStrictEqual([existing?.command, existing?.args], [handler.command, handler.args])
        )
          text = withValue(text, place, handler);
        if (place) text = withWiderMatcher(text, [...place.slice(0, 3), 'matcher'], item.matcher);
      }
      return text;
    },
    revert(given, original = '') {
      let text = given;
      for (let place; (place = ourHandlers(text)[0]);) {
        const isAlone = place.length > 3 && items(valueAt(text, place.slice(0, -1))).length === 1;
        text = pruned(
          withoutValue(text, isAlone ? place.slice(0, 3) : place),
          place.slice(0, 2),
          original,
        );
      }
      // With hooks that the user has added since, the file still needs these.
      if (
        text === given ||
        !isDeepStrictEqual(valueAt(text, ['hooks']), valueAt(original, ['hooks']))
      )
        return text;
      for (const key of Object.keys(required))
        if (valueAt(original, [key]) === undefined) text = withoutValue(text, [key]);
      return pruned(text, [], original);
    },
  };
}

/** An earlier release listened to fewer tools. Any other matcher is the user's own. */
function withWiderMatcher(text: string, place: JSONPath, wanted: unknown): string {
  const isAlone = items(valueAt(text, [...place.slice(0, -1), 'hooks'])).length === 1;
  const isNarrower = scalar(wanted).startsWith(`${scalar(valueAt(text, place))}|`);
  return isAlone && isNarrower ? withValue(text, place, wanted) : text;
}

function ourHandlers(text: string): JSONPath[] {
  return Object.entries(object(valueAt(text, ['hooks']))).flatMap(([event, list]) =>
    items(list).flatMap((item, at): JSONPath[] =>
      isOurs(item)
        ? [['hooks', event, at]]
        : items(object(item).hooks).flatMap((handler, inner) =>
            isOurs(handler) ? [['hooks', event, at, 'hooks', inner]] : [],
          ),
    ),
  );
}

/** Removes the containers along a path that only we had filled. Nothing at all is an empty text. */
function pruned(given: string, path: JSONPath, original: string): string {
  let text = given;
  for (let depth = path.length; depth >= 0; depth--)
    text = withoutIfEmpty(text, path.slice(0, depth), original);
  return valueAt(original, []) === undefined && text.replace(original, '').trim() === '{}'
    ? original
    : text;
}
