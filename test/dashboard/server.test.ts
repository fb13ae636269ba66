import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { listening } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const dashboard = (...flags) => listening(['dashboard', '--no-open', '--port', '0', ...flags]);

test('everything needs the token, our Host and our Origin, and comes with a strict policy', async () => {
  const { url } = await dashboard();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}$/);
  const { origin, search } = new URL(url);
  const post = (query, headers) =>
    fetch(`${origin}/api/projects${query}`, { method: 'POST', headers });
  for (const query of ['', '?token=', `${search}x`, '?launch=']) {
    for (const path of ['/', '/app.js'])
      expect((await fetch(origin + path + query)).status).toBe(401);
    expect((await post(query)).status).toBe(401);
  }
  expect((await post(search, { origin: 'http://127.0.0.1:1' })).status).toBe(403);
  expect(
    (await once(request(url, { headers: { host: 'shop.example' } }).end(), 'response'))[0].resume()
      .statusCode,
  ).toBe(403);
  expect((await post(search, { origin })).status).toBe(200);

  const policy = (await fetch(url)).headers.get('content-security-policy');
  expect(policy).toMatch(/default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*|http/);
});

test('if the port is taken, it says so and takes another', async () => {
  const { port } = new URL((await dashboard()).url);
  const second = await dashboard('--port', port);
  expect((await fetch(second.url)).status).toBe(200);
  await vi.waitFor(() =>
    expect(second.stderr()).toContain(
      `Port ${port} is taken, so this uses ${new URL(second.url).port}.`,
    ),
  );
});

test.skipIf(process.platform !== 'linux')(
  "the browser's command line gets a link that works once, and not the token",
  async () => {
    const PATH = scratchFolder();
    const opened = join(PATH, 'opened');
    writeFileSync(join(PATH, 'xdg-open'), `#!/bin/sh\necho "$1" > "${opened}"`, { mode: 0o755 });
    const { url } = await listening(['dashboard', '--port', '0'], { env: { PATH } });
    const link = await vi.waitUntil(
      () => existsSync(opened) && readFileSync(opened, 'utf8').trim(),
      { timeout: 30_000 },
    );
    expect(link).not.toContain(new URL(url).searchParams.get('token'));
    expect((await fetch(link)).url).toBe(url);
    expect((await fetch(link)).status).toBe(401);
  },
);
