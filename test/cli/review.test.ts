import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { DOUBTFUL_RULES, withCandidates } from '../support/doubtful.js';
import { run } from '../support/processes.js';
import { HAS_TERMINAL, inTerminal } from '../support/terminal.js';

const RULES = DOUBTFUL_RULES.slice(0, 4);
const WITH_CONTROLS = "We don't paint \x1b[31mlabels\x07 in \x9b2J colour.";
const CONTROL = /(?![\r\n])\p{Cc}/u;

async function reviewing(rules = RULES) {
  const { memory } = await withCandidates(rules);
  const place = { env: { THREADLORE_HOME: memory.home }, cwd: memory.project };
  const review = (...args) => run(['review', ...args], place);
  const listed = () =>
    review('--json')
      .json()
      .candidates.map(({ text }) => text);
  return { memory, place, review, listed };
}

test('without a terminal it only lists, with ids that --accept and --reject take', async () => {
  const { memory, place, review, listed } = await reviewing();
  const { status, stdout } = run(['review', '--limit', '2'], { ...place, input: 'a\na\n' });
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /go stale\.\n {2}\w{8}\.\w{8} {2}rule, said by you, 2026-02-04, 1 session\n/,
  );
  expect(listed()).toEqual(RULES);

  const [first, second, ...more] = stdout.match(/\w{8}\.\w{8}/g);
  expect(more).toEqual([]);
  expect(review('--accept', first).stdout).toMatch(/^Accepted as the fact \w{8}\.\n$/);
  expect(review('--reject', second, '--json').json()).toEqual({ success: true });
  expect(run(['search', 'drafts'], place).stdout).toMatch(/^Facts\n.*go stale\.\n +rule/);
  expect(await memory.facts()).toEqual([RULES[0]]);
  expect(listed()).toEqual(RULES.slice(2));
});

test('it lists the project that is asked for, and names each when asked for all', async () => {
  const { place } = await reviewing([RULES[0]]);
  const elsewhere = (...args) => run(['review', ...args], { env: place.env });
  expect(elsewhere()).toMatchObject({ status: 0, stdout: 'Nothing to review.\n' });
  expect(elsewhere('--project', place.cwd).stdout).toContain(RULES[0]);
  expect(elsewhere('--project', '*').stdout).toMatch(/1 session, in app/);
});

test.each([
  [['--accept', 'nonsense'], 1, 'No candidate has the id "nonsense"'],
  [['--reject', ''], 1, 'No candidate has the id ""'],
  [['--project', 'nowhere'], 1, 'There is no project "nowhere"'],
  [['--accept', 'a', '--reject', 'b'], 2, 'cannot be used with'],
  [['--accept', 'a', '--accept', 'b'], 2, 'one id at a time'],
  [['--limit', '0'], 2, 'from 1 to 100'],
])('%j exits with %i', (args, status, message) => {
  expect(run(['review', ...args])).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

test('stored control characters are not printed, and JSON still has them', async () => {
  const { review, listed } = await reviewing([WITH_CONTROLS]);
  for (const { stdout } of [review(), review('--json')]) {
    expect(stdout).toContain('labels');
    expect(stdout).not.toMatch(CONTROL);
  }
  expect(listed()).toEqual([WITH_CONTROLS]);
});

describe.runIf(HAS_TERMINAL)('in a terminal', () => {
  async function asking(rules) {
    const store = await reviewing(rules);
    const terminal = inTerminal(['review'], store.place);
    const answer = async (question, keys) => {
      await terminal.shows(question);
      await sleep(300);
      terminal.type(keys);
    };
    return { ...store, ...terminal, answer };
  }

  test('one key accepts, skips, rejects or quits', async () => {
    const { memory, listed, answer, ended } = await asking();
    for (const [at, key] of ['a', 's', 'R', 'q'].entries()) await answer(`${at + 1} of 4`, key);
    expect(await ended()).toMatch(/1 accepted, 1 rejected, 2 left as is\.\s+status 0/);
    expect(await memory.facts()).toEqual([RULES[0]]);
    expect(listed()).toEqual([RULES[1], RULES[3]]);
  });

  test('Ctrl+C keeps what was answered, and restores the terminal', async () => {
    const { memory, answer, ended } = await asking();
    await answer('1 of 4', 'a');
    await answer('2 of 4', '\x03');
    expect(await ended()).toMatch(/status 0[^]*\sisig icanon [^]* echo /);
    expect(await memory.facts()).toEqual([RULES[0]]);
  });

  test('a held key judges one, and a paste or an arrow key none', async () => {
    const { listed, answer, type, ended } = await asking();
    await answer('1 of 4', 'array');
    await answer('1 of 4', '\x1b[A');
    await answer('1 of 4', 'r');
    for (let repeats = 0; repeats < 30; repeats++) {
      await sleep(30);
      type('r');
    }
    await answer('2 of 4', 'q');
    await ended();
    expect(listed()).toEqual(RULES.slice(1));
  });

  test('it goes on past one that was forgotten meanwhile, and prints no stored control character', async () => {
    const { memory, answer, shows, ended } = await asking([RULES[0], WITH_CONTROLS]);
    await shows('1 of 2');
    await memory.forget({ threadId: 'said-0' });
    await answer('1 of 2', 'a');
    await answer('2 of 2', 'r');
    const screen = await ended();
    expect(screen).toMatch(/may have been forgotten[^]*labels[^]*0 accepted, 1 rejected/);
    expect(screen.replaceAll('\r\x1b[K', '')).not.toMatch(CONTROL);
  });
});
