import { randomBytes, timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { HttpBindings } from '@hono/node-server';
import { Hono } from 'hono';
import { successOf } from '../api/envelope.js';
import { CLIENTS } from '../clients/clients.js';
import { ourCommand } from '../config/command.js';
import { readJson } from '../http/body.js';
import { checkHostAndOrigin } from '../http/hosts.js';
import { failureResponse, Refusal } from '../http/refusal.js';
import type { Facade } from '../memory.js';
import { packageFolder } from '../package.js';

export const HOST = '127.0.0.1';

const HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'referrer-policy': 'same-origin',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};
const ASSETS = {
  '/': ['index.html', 'text/html'],
  '/app.js': ['app.js', 'text/javascript'],
  '/app.css': ['app.css', 'text/css'],
} as const;
const NO_TOKEN =
  'This link has no valid token. Each run of "threadlore dashboard" prints a new link: open the one in your terminal.';

/**
 * The token is no cookie, which a browser would send to every other port of this host too. Other users
 * can read a browser's command line, so that gets `launch` instead, which leads to the token once.
 */
export function createDashboard(facade: Facade): {
  app: Hono<{ Bindings: HttpBindings }>;
  token: string;
  launch: string;
} {
  const [token, launch] = [
    randomBytes(24).toString('base64url'),
    randomBytes(24).toString('base64url'),
  ];
  let hasLaunched = false;
  const app = new Hono<{ Bindings: HttpBindings }>();
  app.onError(failureResponse);
  app.use(async (context, next) => {
    const { req, env } = context;
    for (const [name, value] of Object.entries(HEADERS)) env.outgoing.setHeader(name, value);
    checkHostAndOrigin(req.raw.headers, HOST);
    if (!hasLaunched && isSame(req.query('launch'), launch)) {
      hasLaunched = true;
      return context.redirect(`/?token=${token}`);
    }
    if (isSame(req.query('token'), token)) return next();
    if (req.method === 'GET') return context.text(NO_TOKEN, 401);
    throw new Refusal(401, 'FORBIDDEN', NO_TOKEN);
  });
  for (const [path, [file, type]] of Object.entries(ASSETS)) {
    const text = readFileSync(join(packageFolder(), 'dist', 'dashboard', file), 'utf8');
    const body = path === '/' ? filled(text, token) : text;
    app.get(path, (context) =>
      context.body(body, 200, { 'content-type': `${type}; charset=utf-8` }),
    );
  }
  app.post('/api/:call', async ({ req, env }) =>
    Response.json(
      successOf(await facade.dashboard(req.param('call'), await readJson(env.incoming))),
    ),
  );
  return { app, token, launch };
}

function filled(page: string, token: string): string {
  const clients = Object.fromEntries(CLIENTS.map(({ name, title }) => [name, title]));
  const facts = { command: ourCommand(), clients };
  return page
    .replaceAll('%TOKEN%', token)
    .replace('%ABOUT%', () => encodeURIComponent(JSON.stringify(facts)));
}

function isSame(given: string | undefined, secret: string): boolean {
  const [one, other] = [Buffer.from(given ?? ''), Buffer.from(secret)];
  return one.length === other.length && timingSafeEqual(one, other);
}
