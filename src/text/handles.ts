/** A name that a piece of work has outside the thread. */
export interface Handle {
  readonly kind: 'branch' | 'pull request' | 'issue' | 'ticket' | 'commit';
  readonly name: string;
}

const LINK = /\/(pull|merge_requests|issues|discussions)\/(\d{1,7})\b/g;
const NUMBER =
  /\b(?:(pr|mr|pull request)s?|issues?|discussion)(?: ?#| (?=\d\d))(\d{1,7})\b|(?<![&#])#(\d{2,7})\b/gi;
const TICKET = /\b([A-Z]{2,10})-\d{1,6}(?:-\d{1,6})?\b/g;
/** These look like tickets. */
const STANDARD = /^(?:UTF|SHA|ISO|RFC|AES|RSA|GPT|CRC|PEP|ES|TLS|HTTP|IEEE|UTC|GMT|BSD|GPL|CVE)$/;
const TRUNK = /^(?:HEAD|main|master|trunk|develop|dev)$/;

/** The issues, pull requests and tickets that a text names. A bare number with "#" counts as an issue. */
export function handlesIn(text: string): Handle[] {
  const numbered = (isPull: boolean, number = ''): Handle => ({
    kind: isPull ? 'pull request' : 'issue',
    name: `#${number}`,
  });
  return distinctHandles([
    ...[...text.matchAll(LINK)].map(([, kind = '', number]) =>
      numbered(/^(?:pull|merge)/.test(kind), number),
    ),
    ...[...text.matchAll(NUMBER)].map(([, pull, number, bare]) =>
      numbered(pull !== undefined, number ?? bare),
    ),
    ...[...text.matchAll(TICKET)]
      .filter(([, prefix = '']) => !STANDARD.test(prefix))
      .map(([name]): Handle => ({ kind: 'ticket', name })),
  ]);
}

/** Issues and pull requests share their numbers, so each name stands once, as it was first given. */
export function distinctHandles(handles: readonly Handle[]): Handle[] {
  const named = new Map<string, Handle>();
  for (const handle of handles)
    if (!named.has(handle.name) || handle.kind === 'pull request') named.set(handle.name, handle);
  return [...named.values()];
}

/** A branch that all kinds of work start on, and so says nothing of any one. */
export function isTrunk(branch: string): boolean {
  return TRUNK.test(branch);
}

/** The branches among some handles, but for trunks. */
export function ownBranches(handles: readonly Handle[]): Handle[] {
  return handles.filter(({ kind, name }) => kind === 'branch' && !isTrunk(name));
}
