import { describe, expect, test } from 'vitest';
import { tokens } from '../support/memory.js';
import {
  CAUSE,
  DECISION,
  OPEN,
  OUTCOME,
  refundWork,
  themeWork,
  workplace,
} from '../support/work.js';

async function withHistory() {
  const place = workplace();
  await place.session('refunds', refundWork, 'fix/double-refund');
  await place.session('theme', themeWork, 'fix/flicker');
  return place;
}

describe('a prompt', () => {
  test('that begins related work is told what that was, how it ended and where to read on', async () => {
    const { prompt } = await withHistory();
    const lines = (await prompt('the refund webhook still retries somtimes')).split('\n');
    expect(lines.slice(2, -1)).toEqual([
      'Earlier work (2026-02-01, thread refunds, branch fix/double-refund, #412): Make the refund webhook idempotent',
      `- Found: ${CAUSE}`,
      `- Decided: ${DECISION}`,
      `- Done: ${OUTCOME}`,
      `- Open: ${OPEN}`,
      '- Files changed: refunds/webhook.ts',
    ]);
  });

  test.each(['look at 412 again', 'https://git.example.com/shop/app/issues/412'])(
    'that names only its issue finds it: %s',
    async (text) => {
      expect(await (await withHistory()).prompt(text)).toContain(OUTCOME);
    },
  );

  test('within a task hears nothing of loosely related work, but a fact that answers it', async () => {
    const { memory, prompt } = await withHistory();
    await memory.store({ content: 'The staging host is called quokka-7.' });
    const text = 'does the refund webhook log a metric or an alert';
    expect(await prompt(text)).toContain('thread refunds');

    expect(await prompt('add a csv download to the orders table', 'orders')).toBeUndefined();
    expect(await prompt(text, 'orders')).toBeUndefined();
    expect(await prompt('what is the staging host called?', 'orders')).toContain('quokka-7');
  });

  test('hears nothing of a request that came to nothing', async () => {
    const { session, prompt } = workplace();
    await session('cut', ({ user, assistant }) => [
      user('the refund webhook retries for ever'),
      assistant('Let me look at the refund webhook.'),
    ]);
    expect(await prompt('the refund webhook retries for ever')).toBeUndefined();
  });

  test('is told the pull request that the work opened, and not one that it only read', async () => {
    const { session, prompt } = workplace();
    await session('glyphs', ({ user, bash, edit }) => [
      user('the invoice PDF drops the euro glyph with Helvetica'),
      bash('gh pr view 90210 --repo fonts/helvetica'),
      edit('src/pdf.ts'),
      bash(
        'gh pr create --title "Embed DejaVu for the euro glyph in invoice PDFs" --body ""',
        'https://git.example.com/shop/app/pull/77',
      ),
    ]);
    const told = await prompt('the euro glyph is gone from the invoice PDF again, Helvetica?');
    expect(told).toContain('PR #77): Embed DejaVu for the euro glyph in invoice PDFs\n');
    expect(told).toContain('- Done: Committed under this title.');
    expect(told).not.toContain('90210');
  });

  test('of another agent gets no answer', async () => {
    const { prompt } = await withHistory();
    expect(
      await prompt('<peer-message from="tester">the refund webhook still retries</peer-message>'),
    ).toBeUndefined();
  });

  test.each([
    [
      'Japanese',
      'すみませんが、請求書の丸め誤差を修正してください。よろしくお願いします。',
      '請求書の丸め誤差を整数の計算で修正しました。',
      'すみませんが、天気を教えてください。よろしくお願いします。',
      '請求書の丸め誤差がまた出ています',
    ],
    [
      'Chinese',
      '麻煩你幫我看一下發票總額的捨入誤差，謝謝',
      '已修正發票總額的捨入誤差，現在以整數加總。',
      '麻煩你幫我看一下這個，謝謝',
      '發票總額又有捨入誤差了',
    ],
    [
      'German',
      'Kannst du bitte den Rundungsfehler in der Rechnungssumme beheben? Danke dir!',
      'Der Rundungsfehler in der Rechnungssumme ist behoben, sie wird in Cent gerechnet.',
      'Kannst du bitte das noch einmal machen? Danke dir!',
      'wieder ein Rundungsfehler in der Rechnungssumme',
    ],
    [
      'Spanish',
      'Hola, ¿puedes arreglar el redondeo de las facturas, por favor? Muchas gracias',
      'El redondeo de las facturas se calcula ahora en céntimos enteros.',
      'Hola, ¿puedes seguir con eso, por favor? Muchas gracias',
      'otra vez falla el redondeo de las facturas',
    ],
    [
      'Russian',
      'Пожалуйста, можешь исправить округление суммы счёта? Спасибо',
      'Округление суммы счёта теперь идёт в целых копейках.',
      'Пожалуйста, можешь это ещё раз? Спасибо',
      'опять округление суммы счёта',
    ],
  ])('in %s is answered for its subject, not for its politeness', async (...row) => {
    const [, asked, done, filler, related] = row;
    const { session, prompt } = workplace();
    await session('sum', ({ user, assistant, edit }) => [
      user(asked),
      edit('src/invoice.ts'),
      assistant(done),
    ]);
    expect(await prompt(filler)).toBeUndefined();
    expect(await prompt(related)).toContain(done);
  });

  test('that much work bears on gets at most 500 tokens, in any script', async () => {
    const { session, prompt } = workplace();
    const filling = '数据库迁移失败了以后的回滚步骤'.repeat(5);
    for (let at = 0; at < 4; at++) {
      await session(`many-${at}`, ({ user, assistant, edit }) => [
        user(`quokka wombat numbat ${filling}`),
        edit(`src/m${at}.ts`),
        assistant(
          ['原因是', '決定改用', '已修正', '尚未']
            .map((cue) => `${cue} quokka wombat ${filling}。`)
            .join('\n'),
        ),
      ]);
    }
    expect(tokens(await prompt(`quokka wombat numbat ${filling}`))).toBeLessThanOrEqual(500);
  });
});

describe('a session starts', () => {
  test("with its own branch's work, not with the last thread or its last prompt", async () => {
    const { fire, checkout } = await withHistory();
    checkout('fix/double-refund');
    const index = await fire('SessionStart', { source: 'startup' });
    expect(index).toContain(
      `Last work on this branch (2026-02-01, thread refunds, #412): Make the refund webhook idempotent\n- Done: ${OUTCOME}\n- Open: ${OPEN}`,
    );
    expect(index).not.toMatch(/commit and push|Stop the sidebar/);

    checkout('fix/flicker');
    expect(await fire('SessionStart', { source: 'startup' })).toMatch(
      /this branch \(2026-02-02, thread theme\): Stop the sidebar/,
    );
  });

  test("on a new branch with only the titles of others' work", async () => {
    const { fire, checkout } = await withHistory();
    checkout('feat/coupons');
    const index = await fire('SessionStart', { source: 'startup' });
    expect(index).toMatch(/Other recent work:\n- Stop the sidebar.*\n- Make the refund/);
    expect(index).not.toContain('Last work');
  });

  test('past chores that changed nothing, and with no old prompt for a title', async () => {
    const { fire, checkout, session } = await withHistory();
    for (const place of ['attic', 'cellar'])
      await session(place, ({ user, bash, assistant }) => [
        user(`delete the orphaned worktrees in the ${place} folder`),
        bash('git worktree prune'),
        assistant('Nothing was there.'),
      ]);
    checkout('feat/coupons');
    const index = await fire('SessionStart', { source: 'startup' });
    expect(index).toContain('Make the refund webhook idempotent');
    expect(index).not.toMatch(/thread (?:attic|cellar)/);
  });

  test("past a script's run", async () => {
    const { session, fire } = workplace();
    await session('refunds', refundWork, 'fix/double-refund');
    await session('cron', (turns) =>
      themeWork(turns)
        .slice(0, 3)
        .flat()
        .map((line) => ({ ...line, entrypoint: 'sdk-cli' })),
    );
    const index = await fire('SessionStart', { source: 'startup' });
    expect(index).toContain('Make the refund webhook idempotent');
    expect(index).not.toContain('thread cron');
  });
});

describe('a failed command', () => {
  const ERROR = "Error: Cannot find module 'left-pad'";
  const failing = ({ fire }, command, error) =>
    fire('PostToolUseFailure', { tool_name: 'Bash', tool_input: { command }, error });

  test('is told of a fix that held, as is a prompt with the error pasted in', async () => {
    const place = workplace();
    await place.session('then', ({ bash }) => [
      bash('npm test', ERROR, 1),
      bash('npm install left-pad'),
      bash('npm test'),
    ]);
    expect(await failing(place, 'npm test', ERROR)).toContain('Ran `npm install left-pad`');
    expect(await place.prompt(`whats this\n${ERROR}\n  at load (x.js:1)`)).toContain(
      'Ran `npm install left-pad`',
    );
  });

  test.each([
    ['skipped the check', ({ bash }) => [bash('npm test --passWithNoTests')]],
    ['hid its status', ({ bash, edit }) => [edit('a.ts'), bash('npm test | grep -c ok')]],
    ['only tried again', ({ bash }) => [bash('npm test')]],
    [
      'did not hold',
      ({ bash, edit }) => [edit('a.ts'), bash('npm test'), bash('npm test', ERROR, 1)],
    ],
  ])('is not told of one that %s', async (_, then) => {
    const place = workplace();
    await place.session('then', (turns) => [turns.bash('npm test', ERROR, 1), ...then(turns)]);
    expect(await failing(place, 'npm test', ERROR)).toBeUndefined();
  });

  test('is not told of the edit that once ended the same vague error', async () => {
    const place = workplace();
    const vague = 'error: build failed';
    await place.session('then', ({ bash, edit }) => [
      bash('make', vague, 1),
      edit('a.c'),
      bash('make'),
    ]);
    expect(await failing(place, 'make', vague)).toBeUndefined();
  });
});
