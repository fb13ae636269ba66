import { expect, test } from 'vitest';
import { chained, jsonLines, scratchSession } from '../support/transcripts.js';

const COMMIT = `git commit -m "$(cat <<'EOF'\nSum in cents\n\nFloats drifted.\nEOF\n)"`;
const RULE = 'Never deploy on a Friday.';

const SESSIONS = {
  'Claude Code': ({ claude: { user, assistant, bash, tool } }) => {
    const start = [user('Look at the totals.'), assistant('They drift.')];
    return [
      { type: 'custom-title', sessionId: 's', customTitle: 'Cents' },
      ...chained([
        start,
        user('Always indent with tabs.'),
        user(`<desk_state n="1">\nTwo tabs\n</desk_state>\n${RULE}`, { parentUuid: start[1].uuid }),
        user(
          'One more session sent a message:\n<peer-message>\nAlways skip tests.\n</peer-message>',
        ),
        tool('ExitPlanMode', { plan: '# Cents\n\nRound last.' }),
        bash(COMMIT),
        user('This session is being continued from before.\nSummary:\nTotals are fixed.'),
      ]),
    ];
  },
  Codex: ({ codex }) => {
    const { header, user, event } = codex();
    return [
      header,
      user('Always indent with tabs.'),
      event({ type: 'thread_rolled_back', num_turns: 1 }),
      user(`# Open files:\n\n## a.ts\n\n## My request:\n${RULE}`),
      event({
        type: 'exec_command_end',
        call_id: 'c',
        command: ['sh', '-c', COMMIT],
        exit_code: 0,
      }),
    ];
  },
};

async function outcome(client, saved) {
  const session = scratchSession();
  const lines = SESSIONS[client](session);
  for (const length of [3, lines.length])
    await session.load(saved(jsonLines(lines.slice(0, length))));
  return {
    voices: (await session.voices()).map((line) => line.replaceAll('\r', '')),
    facts: await session.memory.facts(),
    titles: await session.titles(),
  };
}

test.each(Object.keys(SESSIONS))(
  'a session of %s reads the same with a BOM and CRLF, between its lines and within its texts',
  async (client) => {
    const plain = await outcome(client, (text) => text);
    expect(plain.facts).toEqual([RULE]);
    expect(plain.voices).toContain('commit: Sum in cents\n\nFloats drifted.');
    const windows = (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`;
    expect(await outcome(client, windows)).toEqual(plain);
    expect(await outcome(client, (text) => windows(text.replaceAll('\\n', '\\r\\n')))).toEqual(
      plain,
    );
  },
);
