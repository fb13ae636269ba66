import axe from 'axe-core';
import { openMemory } from 'threadlore';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser, settled } from '../support/browser.js';
import { daysAgo, writeExample } from '../support/example.js';
import { DOUBTFUL_RULES } from '../support/doubtful.js';
import { connect, listening, run } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const VIEWS = [
  'overview',
  'search?q=redis',
  'graph',
  'facts?state=all',
  'review',
  'threads',
  'thread?id=day-1',
  'jobs',
];
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

let browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser?.close());

/** Fails its test on any console error, and on any request to another server. */
async function opened({ isEmpty = false, ...options } = {}) {
  const memory = await openMemory({ project: 'teashop' });
  onTestFinished(() => memory.close());
  if (!isEmpty) await memory.ingest({ path: writeExample(scratchFolder()) });
  const server = await listening(['dashboard', '--no-open', '--port', '0']);
  await eventually(async () => (await memory.status()).jobs.pending).toBe(0);

  const context = await browser.newContext(options);
  const page = await context.newPage();
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on(
    'request',
    (request) => request.url().startsWith(new URL(server.url).origin) || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  const go = async (view) => {
    await page.goto('about:blank');
    await page.goto(`${server.url}#/${view}`);
    await settled(page);
  };
  const fact = (text) => page.locator('.fact', { has: page.locator('> .said', { hasText: text }) });
  return { page, go, fact, memory, server, faults, main: () => page.locator('main').innerText() };
}

async function seriousFindings(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run()');
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

test('by keyboard alone: search, see why, change the budget, and follow a fact to its message', async () => {
  const { page, go, fact, main } = await opened();
  await go('overview');
  const tabTo = async (locator) => {
    for (
      let presses = 0;
      presses < 30 && !(await locator.evaluate((element) => element.matches(':focus')));
      presses++
    )
      await page.keyboard.press('Tab');
  };
  await tabTo(page.getByRole('link', { name: 'Search' }));
  await page.keyboard.press('Enter');
  await tabTo(page.getByLabel('Question'));
  await page.keyboard.type('why did we drop redis\n');
  const moved = fact('We moved the job queue');
  expect(await moved.locator('mark').innerText()).toBe('Redis');
  await tabTo(moved.locator('summary'));
  await page.keyboard.press('Enter');
  expect(await moved.innerText()).toMatch(/words\s+Has your words\s+0\.\d+/);

  await page.getByLabel('Budget').press('ArrowUp');
  await eventually(main).toMatch(/\d+ of 200 tokens/);
  await page.reload();
  await eventually(main).toMatch(/\d+ of 200 tokens/);
  await tabTo(moved.getByRole('link', { name: 'Source message' }));
  await page.keyboard.press('Enter');
  await eventually(() => page.locator(':focus').innerText()).toContain(
    'because a restart lost receipts. Change src/jobs/queue.ts.',
  );
  expect(await page.locator('.margin').first().innerText()).toMatch(/Learnt[^]*Observed/i);
  expect(await page.getByText('$ pnpm test').isVisible()).toBe(false);
  await page.getByText('3 tool calls').click();
  expect(await page.getByText('$ pnpm test').isVisible()).toBe(true);
});

test('the slider shows what was true on a day, and a click on a node shows its facts', async () => {
  const { page, go, main } = await opened();
  await go('graph');
  const [canvas, entities] = [
    page.locator('.canvas'),
    page.getByRole('list', { name: 'Entities' }),
  ];
  expect(await entities.innerText()).toContain('Redis (ended)');
  const today = await canvas.screenshot();
  await page.getByRole('slider').fill(`${Math.floor(Date.parse(daysAgo(25)) / 86_400_000)}`);
  await eventually(main).toContain('We use Redis for the job queue.');
  expect((await canvas.screenshot()).equals(today)).toBe(false);
  await page.reload();
  await eventually(main).toContain('We use Redis for the job queue.');
  expect(await main()).not.toMatch(/ended|Sentry|pnpm/);

  await page.getByLabel('Type').selectOption('Service');
  await eventually(() => entities.innerText()).not.toContain('.ts');
  const { x, y, width, height } = await canvas.boundingBox();
  for (let at = 0; !(await page.locator('.pointing').count()); at += 18)
    await page.mouse.move(
      x + 44 + (at % (width - 80)),
      y + height - 44 - 18 * Math.floor(at / (width - 80)),
    );
  await page.mouse.down();
  await page.mouse.up();
  await page.getByRole('link', { name: 'Close' }).waitFor();
  await entities.getByRole('link', { name: 'Redis' }).click();
  await eventually(() => page.getByRole('region', { name: 'Redis' }).innerText()).toMatch(
    /Service\s+We use Redis[^]*True on[^]*We use Redis/i,
  );
});

test('an edit, a pin, an end and a forgetting each reach what agents are told', async () => {
  const { page, go, fact, memory } = await opened();
  const index = async () => (await memory.getContext()).context;
  await go('facts');
  await fact('Never log card numbers').getByRole('button', { name: 'Edit' }).click();
  await page.getByLabel('What is true').fill('Never log card numbers or addresses.');
  await page.getByRole('button', { name: 'Save' }).click();
  expect(await fact('or addresses').innerText()).toContain('Replaced Never log card numbers.');
  await fact('or addresses').getByRole('button', { name: 'Pin' }).click();
  await eventually(index).toContain('Pinned:\n- Never log card numbers or addresses.');
  await fact('in cents').getByRole('button', { name: 'No longer true' }).click();
  await eventually(index).not.toContain('in cents');

  const doomed = fact('Stripe sends a webhook twice');
  await doomed.getByRole('button', { name: 'Forget' }).click();
  await eventually(() => page.locator(':focus').innerText()).toBe('Keep it');
  expect(await seriousFindings(page)).toEqual([]);
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  expect(await index()).toContain('webhook twice');
  await doomed.getByRole('button', { name: 'Forget' }).click();
  await page.getByLabel('Also forget the message').check();
  await page.getByRole('button', { name: 'Forget for good' }).click();
  await doomed.waitFor({ state: 'detached' });
  expect(JSON.stringify(await memory.search({ query: 'webhook twice' }))).not.toContain('twice');
});

/** The Review view of a project in which each of these was said once. They are listed in this order. */
async function reviewing(rules, options) {
  const dashboard = await opened({ isEmpty: true, ...options });
  const { page, go, memory } = dashboard;
  for (const [at, content] of rules.entries())
    await memory.addMessages({
      threadId: `said-${at}`,
      messages: [{ role: 'user', content, createdAt: daysAgo(at + 1) }],
    });
  await eventually(async () => (await memory.status()).jobs.pending).toBe(0);
  await go('review?project=teashop');
  const verdicts = [];
  page.on(
    'request',
    (request) =>
      request.url().includes('/judgeCandidate') && verdicts.push(request.postDataJSON().isAccepted),
  );
  const rows = page.getByRole('list', { name: 'Candidates' }).getByRole('listitem');
  return {
    ...dashboard,
    rows,
    verdicts,
    listed: () => rows.locator('.said').allInnerTexts(),
    selected: () => page.locator('li[aria-current] .said').innerText(),
  };
}

test('candidates are judged with one key each, and the list refills and at last is empty', async () => {
  const { page, memory, main, rows, listed, selected } = await reviewing(DOUBTFUL_RULES);
  expect(await listed()).toEqual(DOUBTFUL_RULES.slice(0, 10));
  expect(await rows.first().innerText()).toMatch(/Rule\s+Said by you\s+\d+ \w+ \d{4}\s+1 session/);
  expect(await page.getByRole('link', { name: 'Review' }).innerText()).toBe('Review');
  for (const [key, place] of [
    ['k', 0],
    ['j', 1],
    ['ArrowDown', 2],
    ['ArrowUp', 1],
  ]) {
    await page.keyboard.press(key);
    await eventually(selected).toBe(DOUBTFUL_RULES[place]);
  }

  await page.keyboard.press('a');
  await eventually(listed).toEqual(DOUBTFUL_RULES.toSpliced(1, 1).slice(0, 10));
  expect(await page.getByRole('status').innerText()).toContain('Accepted');
  expect(await page.locator(':focus').innerText()).toContain(DOUBTFUL_RULES[2]);
  await page.keyboard.press('r');
  await eventually(listed).toEqual(DOUBTFUL_RULES.toSpliced(1, 2));

  await rows.nth(4).getByRole('link', { name: 'Source message' }).click();
  await eventually(() => page.locator('.target').innerText()).toContain(DOUBTFUL_RULES[6]);
  await page.keyboard.press('r');
  await page.goBack();
  await eventually(selected).toBe(DOUBTFUL_RULES[6]);

  for (let left = 10; left > 0; left--) {
    await rows
      .last()
      .getByRole('button', { name: left === 1 ? 'Accept' : 'Reject' })
      .click();
    await eventually(() => rows.count()).toBe(left - 1);
  }
  await eventually(main).toContain('Nothing to review');
  const { facts } = await memory.getUserSummary();
  expect(facts.map(({ fact }) => fact).sort()).toEqual(DOUBTFUL_RULES.slice(0, 2).sort());
});

test('no candidate is judged by accident', async () => {
  const { page, rows, listed, verdicts } = await reviewing(DOUBTFUL_RULES, {
    viewport: { width: 1280, height: 500 },
  });
  for (const key of ['Control+a', 'Meta+a', 'Alt+r']) await page.keyboard.press(key);
  await page.getByLabel('Theme').press('r');
  await page.locator('main').focus();
  await page.evaluate('scrollTo(0, 9999)');
  await page.keyboard.press('r');
  expect(await page.locator(':focus').innerText()).toContain(DOUBTFUL_RULES[0]);
  expect(verdicts).toEqual([]);

  await page.keyboard.down('r');
  await eventually(listed).toEqual(DOUBTFUL_RULES.slice(1, 11));
  for (let repeats = 0; repeats < 5; repeats++) await page.keyboard.down('r');
  await page.keyboard.up('r');
  await rows.first().getByRole('button', { name: 'Accept' }).dblclick({ delay: 200 });
  await eventually(listed).toEqual(DOUBTFUL_RULES.slice(2));
  expect(verdicts).toEqual([false, true]);
});

test('a candidate that was forgotten meanwhile says so, and leaves the list', async () => {
  const { page, memory, listed, faults } = await reviewing(DOUBTFUL_RULES.slice(0, 2));
  await memory.forget({ threadId: 'said-0' });
  await page.keyboard.press('a');
  await eventually(listed).toEqual([DOUBTFUL_RULES[1]]);
  expect(await page.getByRole('status').innerText()).toContain('may have been forgotten');
  expect(faults.splice(0)).toEqual([expect.stringContaining('404')]);
});

test.each([
  ['light', 1280],
  ['dark', 360],
])('%s, %i wide: candidates stay text, and have no serious finding', async (colorScheme, width) => {
  const rules = [
    "We don't render <img src=x id=planted onerror=alert(1)> banners.",
    DOUBTFUL_RULES[0],
  ];
  const { page, listed } = await reviewing(rules, {
    colorScheme,
    viewport: { width, height: 800 },
  });
  expect(await listed()).toEqual(rules);
  expect(await page.locator('#planted').count()).toBe(0);
  expect(await seriousFindings(page)).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(width);
});

test('stored markup stays text in every view', async () => {
  const { page, go, memory } = await opened({ isEmpty: true });
  const markup = '<img src=x id=planted onerror=alert(1)>';
  await memory.store({
    project: markup,
    content: `Redis ${markup} \`${markup}\` **${markup}**`,
    subject: markup,
    predicate: 'uses',
    object: 'Redis',
  });
  await memory.addMessages({
    project: markup,
    threadId: markup,
    messages: [{ role: 'user', name: markup, content: `${markup} redis` }],
  });
  for (const view of [
    'overview?',
    'search?q=redis',
    'graph?',
    'facts?',
    'threads?',
    `thread?id=${encodeURIComponent(markup)}`,
    'jobs?',
  ]) {
    await go(`${view}&project=${encodeURIComponent(markup)}`);
    expect(await page.locator('main').innerText(), view).toContain('<img src=x id=');
    expect(await page.locator('#planted').count()).toBe(0);
  }
});

test.each([
  ['light', 1280, false],
  ['dark', 360, false],
  ['dark', 1280, true],
])(
  '%s, %i wide, empty: %s; no view has a serious finding or scrolls sideways',
  async (colorScheme, width, isEmpty) => {
    const { page, go } = await opened({ colorScheme, isEmpty, viewport: { width, height: 800 } });
    for (const view of VIEWS.filter((name) => !isEmpty || !name.startsWith('thread?'))) {
      await go(view);
      expect(await seriousFindings(page), view).toEqual([]);
      expect(await page.evaluate('document.documentElement.scrollWidth'), view).toBe(width);
      if (isEmpty) expect(await page.locator('.empty').count(), view).toBeGreaterThan(0);
    }
  },
);

test('a chosen theme and project survive a reload, and a server that has gone is named with the cure', async () => {
  const { page, go, memory, main, server, faults } = await opened();
  await memory.store({ project: 'handbook', content: 'Holidays need two weeks of notice.' });
  await go('facts');
  await page.getByLabel('Theme').selectOption('dark');
  await page.getByLabel('Project').selectOption('handbook');
  await page.reload();
  await eventually(main).toContain('Holidays');
  expect(await page.evaluate('getComputedStyle(document.body).backgroundColor')).toBe(
    'rgb(20, 22, 21)',
  );

  server.child.kill();
  await server.exited;
  await page.getByRole('link', { name: 'Threads' }).click();
  expect(await page.getByRole('alert').innerText()).toContain('Run "threadlore dashboard" again');
  expect(faults.splice(0)).toEqual([expect.stringContaining('ERR_CONNECTION_REFUSED')]);
});

test('it shows what a hook or the server told a session, until that is forgotten, and a pause', async () => {
  const { page, go, memory, main } = await opened({ isEmpty: true });
  const { uuid } = await memory.store({ content: 'Never push to the wombat branch.' });
  const env = { THREADLORE_PROJECT: 'teashop' };
  const fire = (client, session_id, hook_event_name, prompt) =>
    run(['hook', client], { env, input: JSON.stringify({ session_id, hook_event_name, prompt }) });
  fire('claude-code', 'hooked', 'SessionStart');
  fire('claude-code', 'hooked', 'UserPromptSubmit', 'Good morning.');
  for (const name of ['codex-mcp-client', 'Zed'])
    await (await connect({ name, env })).client.ping();
  fire('codex', 'served', 'UserPromptSubmit', 'Good evening.');

  const told = async (view, summary) => {
    await go(view);
    await page.getByText(summary).click();
    return page.locator('.injected[open]').innerText();
  };
  const places = [
    ['thread?id=hooked', 'at the start'],
    ['thread?id=served', 'through the server'],
    ['threads', 'for Zed'],
  ];
  for (const place of places) expect(await told(...place)).toContain('wombat branch');
  expect(await main()).not.toContain('paused');
  run(['pause']);
  await told(...places[2]);
  expect(await main()).toMatch(/Memory is paused since .* resume/);
  expect(await seriousFindings(page)).toEqual([]);

  await memory.forget({ uuids: [uuid] });
  for (const place of places)
    expect(await told(...place)).toMatch(/^(?![^]*wombat)[^]*\[forgotten\]/);
});
