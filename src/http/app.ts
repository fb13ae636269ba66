import type { HttpBindings } from '@hono/node-server';
import { Hono, type Context } from 'hono';
import { check } from '../api/check.js';
import { successOf } from '../api/envelope.js';
import { isObject } from '../clients/json.js';
import type { Settings } from '../config/definitions.js';
import { quote, ThreadloreError } from '../errors.js';
import { McpEndpoint } from '../mcp/http.js';
import type { Access, Facade } from '../memory.js';
import { VERSION } from '../package.js';
import { readJson } from './body.js';
import { checkHostAndOrigin } from './hosts.js';
import { describeApi } from './openapi.js';
import { argumentsIn } from './query.js';
import { RateLimit } from './rate-limit.js';
import { failureResponse, Refusal } from './refusal.js';
import { ROUTES, type Route } from './routes.js';

export interface AppOptions {
  readonly host: string;
  readonly allowHost?: readonly string[];
  readonly rateLimit: number;
  readonly tools: Settings['tools'];
}

interface Env {
  Bindings: HttpBindings;
  Variables: { access: Access };
}

/** A program reads these replies, and not a model with a context to spare. */
const REPLY_BYTES = { most: 2 ** 20, atDefaultLimits: 2 ** 18 } as const;

export function createApp(
  facade: Facade,
  { host, allowHost, rateLimit, tools }: AppOptions,
): Hono<Env> {
  const app = new Hono<Env>();
  const [limit, mcp] = [new RateLimit(rateLimit), new McpEndpoint(tools)];
  app.onError(failureResponse);
  app.use(async (context, next) => {
    context.env.outgoing
      .setHeader('cache-control', 'no-store')
      .setHeader('x-content-type-options', 'nosniff');
    checkHostAndOrigin(context.req.raw.headers, host, allowHost);
    await next();
  });
  app.get('/health', (context) => context.json(successOf({ status: 'ok', version: VERSION })));
  app.get('/openapi.json', (context) => context.json(describeApi()));

  app.use(async (context, next) => {
    const header = context.req.header('authorization');
    const bearer = header === undefined ? undefined : (/^bearer +(\S+)$/i.exec(header)?.[1] ?? '');
    const access = await facade.admit(bearer);
    limit.take((access && bearer) ?? context.env.incoming.socket.remoteAddress ?? '');
    if (!access) throw notAdmitted(bearer);
    context.set('access', access);
    await next();
  });
  for (const path of ['/mcp', '/'])
    app.post(path, async (context) =>
      mcp.answer(context.req.raw, await readJson(context.env.incoming), context.var.access),
    );
  for (const route of ROUTES)
    app.on(route.method, route.path.replace(/\{(\w+)\}/g, ':$1'), (context) =>
      answer(route, context),
    );
  app.notFound(({ req }) => failureResponse(unrouted(req.path)));
  return app;
}

async function answer(
  route: Route,
  { req, env, var: { access } }: Context<Env>,
): Promise<Response> {
  const body = route.method === 'post' ? await readJson(env.incoming) : {};
  if (!isObject(body))
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'The body must be a JSON object. /openapi.json describes it.',
    );
  const request = { ...argumentsIn(req.query(), route.input), ...body, ...req.param() };
  // A route may take less than the method behind it does.
  if (route.method !== 'post') check(route.input, request);
  return Response.json(successOf(await route.run(access.within(REPLY_BYTES), request)));
}

function notAdmitted(bearer: string | undefined): Refusal {
  const cause =
    bearer === undefined
      ? 'This server needs a token'
      : 'That token is unknown, or was revoked by hand or by a merge of its project';
  return new Refusal(
    401,
    'FORBIDDEN',
    `${cause}. Its owner makes one with "threadlore tokens create"; send it as "Authorization: Bearer TOKEN".`,
    { 'www-authenticate': 'Bearer' },
  );
}

/** MCP's GET and DELETE are refused here too: this server starts no messages, and keeps nothing to end. */
function unrouted(path: string): ThreadloreError {
  const methods = [
    { path: '/mcp', method: 'post' },
    { path: '/', method: 'post' },
    { path: '/health', method: 'get' },
    { path: '/openapi.json', method: 'get' },
    ...ROUTES,
  ]
    .filter((route) => new RegExp(`^${route.path.replace(/\{\w+\}/g, '[^/]+')}$`).test(path))
    .map(({ method }) => method.toUpperCase())
    .join(', ');
  return methods
    ? new Refusal(
        405,
        'INVALID_ARGUMENT',
        `${quote(path)} takes only ${methods}. /openapi.json lists the routes.`,
        { allow: methods },
      )
    : new ThreadloreError(
        'NOT_FOUND',
        `There is no route ${quote(path)}. /openapi.json lists them, and MCP is at /mcp.`,
      );
}
