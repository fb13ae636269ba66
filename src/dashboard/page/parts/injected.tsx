import type { JSX } from 'preact';
import type { Injection } from '../../../api/dashboard.js';
import { plural } from '../format.js';
import { Verbatim } from './text.js';

const OCCASIONS: Readonly<Record<string, string>> = {
  'session.start': 'at the start',
  'agent.start': 'for a subagent',
  message: 'with this prompt',
  'tool.end': 'after a failed command',
  server: 'through the server (matched by time)',
};

export function Injected({
  event,
  text,
  tokens,
  occasion = OCCASIONS[event],
}: Injection & { occasion?: string }): JSX.Element {
  return (
    <details class="injected">
      <summary>
        Memory added {plural(tokens, 'token')} {occasion}
      </summary>
      <Verbatim text={text} />
    </details>
  );
}
