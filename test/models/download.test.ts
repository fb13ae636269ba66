import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect as dial } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { downloadModel } from '../../src/models/download.js';
import { proxyFor } from '../../src/models/http.js';
import { loopback, toyModel } from '../support/models.js';
import { connect, run, runAside } from '../support/processes.js';
import { scratchFolder } from '../support/scratch.js';

const FILES = {
  'tokenizer.json': Buffer.from('{"a":1}'),
  'model.safetensors': Buffer.alloc(300_000, 7),
};
const MODEL = {
  repository: 'lab/small',
  revision: 'abc',
  files: Object.entries(FILES).map(([name, bytes]) => ({
    name,
    bytes: bytes.length,
    sha256: createHash('sha256').update(bytes).digest('hex'),
  })),
};

/** Like the real hub, it redirects to where the bytes are. */
async function hub(send = (response, bytes) => response.end(bytes)) {
  const served = await loopback(({ url }, response) => {
    const name = url.split('/').at(-1);
    if (url.startsWith('/lab/small/resolve/abc/'))
      response.writeHead(302, { location: `/cdn/${name}` }).end();
    else if (name === 'tokenizer.json') response.end(FILES[name]);
    else send(response, FILES[name]);
  });
  process.env.HF_ENDPOINT = `${served.url}/`;
  return served;
}

test('the pinned files arrive whole, with progress, and only what is missing or damaged is fetched again', async () => {
  const [home, { requests }] = [scratchFolder(), await hub()];
  const progress = [];
  await downloadModel(home, (...step) => progress.push(step), MODEL);
  const path = join(home, 'models', 'small', 'model.safetensors');
  expect(readFileSync(path).equals(FILES['model.safetensors'])).toBe(true);
  expect(progress.at(-1)).toEqual([300_007, 300_007]);

  requests.length = 0;
  await downloadModel(home, undefined, MODEL);
  expect(requests).toEqual([]);
  writeFileSync(path, Buffer.alloc(300_000, 8));
  await downloadModel(home, undefined, MODEL);
  expect(requests.map(({ url }) => url)).toEqual([
    '/lab/small/resolve/abc/model.safetensors',
    '/cdn/model.safetensors',
  ]);
});

test.each([
  ['other bytes', (response) => response.end(Buffer.alloc(300_000, 8)), /wrong checksum/],
  ['too many bytes', (response) => response.write(Buffer.alloc(900_000, 7)), /wrong checksum/],
  ['a refusal', (response) => response.writeHead(403).end('no'), /answered 403/],
  [
    'a dropped connection',
    (response, bytes) => response.write(bytes.subarray(0, 9), () => response.destroy()),
    /closed|terminated/,
  ],
])('after %s, no part of the file is left', async (_, send, cause) => {
  const home = scratchFolder();
  await hub(send);
  await expect(downloadModel(home, undefined, MODEL)).rejects.toThrow(cause);
  expect(readdirSync(join(home, 'models', 'small'))).toEqual(['tokenizer.json']);
});

test('the built command goes through the proxy, except to a mirror on this machine', async () => {
  const [{ url, requests }, proxy] = [await hub(), await loopback(() => ({}))];
  const tunnels = [];
  proxy.server.on('connect', (request, socket) => {
    tunnels.push(request.url);
    const onward = dial(Number(new URL(url).port), '127.0.0.1', () =>
      socket.write('HTTP/1.1 200 OK\r\n\r\n'),
    );
    socket
      .on('error', () => onward.destroy())
      .pipe(onward)
      .on('error', () => socket.destroy())
      .pipe(socket);
  });
  await runAside(['embed'], { env: { HF_ENDPOINT: url, HTTP_PROXY: proxy.url } });
  expect([tunnels.length, requests.length]).toEqual([0, 1]);
  // Only the proxy gets this name, and it leads every tunnel to the hub above.
  await runAside(['embed'], {
    env: { HF_ENDPOINT: 'http://hub.invalid:81', HTTP_PROXY: proxy.url },
  });
  expect([tunnels[0], requests.length]).toEqual(['hub.invalid:81', 2]);
});

test('no spelling of this machine is given to a proxy, and neither is a host in NO_PROXY', () => {
  const proxy = 'http://proxy.invalid:3128';
  Object.assign(process.env, { HTTP_PROXY: proxy, HTTPS_PROXY: proxy, NO_PROXY: 'inner.invalid' });
  const direct =
    'localhost LOCALHOST. app.localhost 127.0.0.1 127.8.9.1 127.1 0.0.0.0 [::1] [0:0:0:0:0:0:0:1] [::ffff:127.0.0.1] inner.invalid';
  const proxied = 'localhost.invalid notlocalhost 127.0.0.1.invalid 192.0.2.1 [2001:db8::1]';
  for (const scheme of ['http', 'https']) {
    for (const host of direct.split(' '))
      expect(proxyFor(`${scheme}://${host}:8/a`), host).toBe('');
    for (const host of proxied.split(' '))
      expect(proxyFor(`${scheme}://${host}/`), host).toBe(proxy);
  }
});

test('embed says what it will fetch, asks for the pinned revision, and refuses what has another checksum', async () => {
  const { url, requests } = await hub();
  const { status, stderr } = await runAside(['embed'], { env: { HF_ENDPOINT: url } });
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /^Downloading minishlab\/potion-base-8M \(31 MB\)[^]*wrong checksum[^]*by keyword/,
  );
  expect(requests[0].url).toBe(
    '/minishlab/potion-base-8M/resolve/bf8b056651a2c21b8d2565580b8569da283cab23/tokenizer.json',
  );
  expect(existsSync(join(process.env.HOME, '.threadlore', 'models'))).toBe(false);
});

test('init announces the download, and finishes without it when offline', () => {
  const init = (...flags) => run(['init', '--codex', ...flags], { env: { PATH: '' } });
  expect(init('--dry-run').stdout).toContain('Download minishlab/potion-base-8M');
  expect(init('--dry-run', '--no-download').stdout).not.toContain('Download');
  expect(init('--yes')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Codex is set up'),
    stderr: expect.stringContaining('Cannot download'),
  });
});

test('the server never downloads, and takes the model up once it is on disk', async () => {
  const { url, requests } = await hub();
  const { call } = await connect({ args: ['--tools', 'all'], env: { HF_ENDPOINT: url } });
  await call('memory_store', { content: 'The car is red.' });
  expect((await call('memory_search', { query: 'car' })).edges).toHaveLength(1);
  expect((await call('memory_status')).embeddings).toEqual({
    state: 'off',
    reason: expect.stringContaining('threadlore embed'),
  });

  cpSync(toyModel(), join(process.env.HOME, '.threadlore', 'models', 'potion-base-8M'), {
    recursive: true,
  });
  await call('memory_store', { content: 'The dog is old.' });
  expect((await call('memory_search', { query: 'automobile' })).edges).toMatchObject([
    { fact: 'The car is red.' },
  ]);
  expect(requests).toEqual([]);
});
