// An error may hold the prompt, or what the model wrote, and those may speak of anything.

/** Where providers say what is wrong, and where gateways put the error that they pass on. */
const TELLING =
  /^(?:message|msg|code|type|status|reason|title|details?|errors?|inner_?error|metadata|raw)$/i;
/** The same quotations, in a body that a gateway has printed into its message. */
const QUOTATION = /(?:failed_generation\\*["']?|input_value|["']\w*input\\*["'])\s*[:=][^]*/;
const WORD = /\\[nrt]|[\p{L}\p{N}]+/gu;
/** So many words in a row are not shared with the request by chance. */
const ECHO_WORDS = 4;

/** The telling fields of an error's body, a line each, without what they repeat of `sent`. */
export function ownWords(body: unknown, sent: string): string {
  const request = new Set(runsOf(sent).map(({ words }) => words));
  return textsIn(body)
    .map((text) => withoutEcho(text, request))
    .join('\n');
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return textsInMessage(value);
  if (Array.isArray(value)) return value.flatMap(textsIn);
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, field]) => (TELLING.test(key) ? textsIn(field) : []));
}

function textsInMessage(message: string): string[] {
  const [from, to] = [message.indexOf('{'), message.lastIndexOf('}') + 1];
  const before = message.slice(0, from);
  try {
    const passedOn: unknown = JSON.parse(message.slice(from, to));
    if (!QUOTATION.test(before)) return [before, ...textsIn([passedOn, message.slice(to)])];
  } catch {
    // It holds no JSON.
  }
  return [message.replace(QUOTATION, '')];
}

function withoutEcho(text: string, request: ReadonlySet<string>): string {
  let [kept, from, isOpening] = ['', 0, true];
  for (const { words, start, end } of runsOf(text)) {
    // A provider opens in its own words. If the request has those too, the user was quoting this error.
    isOpening &&= request.has(words);
    if (isOpening || !request.has(words)) continue;
    kept += `${text.slice(from, start)}\n`;
    from = end;
  }
  return kept + text.slice(from);
}

/** Every run of `ECHO_WORDS` words. An escaped line break parts words as a real one does. */
function runsOf(text: string): { words: string; start: number; end: number }[] {
  const all = [...text.matchAll(WORD)].filter(([word]) => !word.startsWith('\\'));
  return all.slice(ECHO_WORDS - 1).map((last, at) => ({
    words: all.slice(at, at + ECHO_WORDS).join(' '),
    start: all[at]?.index ?? 0,
    end: last.index + last[0].length,
  }));
}
