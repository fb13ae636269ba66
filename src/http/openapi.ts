import * as z from 'zod';
import { ERROR_CODES } from '../errors.js';
import { VERSION } from '../package.js';
import { ROUTES, type Route } from './routes.js';

const SUCCESS = { type: 'object', required: ['success'], properties: { success: { const: true } } };
const FAILURE = {
  type: 'object',
  required: ['success', 'error'],
  properties: {
    success: { const: false },
    error: {
      type: 'object',
      required: ['code', 'message'],
      properties: {
        code: { enum: ERROR_CODES },
        message: { type: 'string' },
        context: { type: 'object' },
      },
    },
  },
};

const json = (schema: object): object => ({ content: { 'application/json': { schema } } });
const RESPONSES = {
  200: {
    description: 'The result, beside `success`.',
    ...json({ $ref: '#/components/schemas/Success' }),
  },
  default: {
    description: 'The cause, and what to do next.',
    ...json({ $ref: '#/components/schemas/Failure' }),
  },
};

/** Made from the schemas that check the requests, so the two cannot differ. */
export function describeApi(): object {
  const paths: Record<string, object> = {
    '/health': {
      get: {
        operationId: 'health',
        summary: 'Whether the server is up.',
        security: [],
        responses: RESPONSES,
      },
    },
  };
  for (const route of ROUTES)
    paths[route.path] = { ...paths[route.path], [route.method]: operationOf(route) };
  return {
    openapi: '3.1.0',
    info: { title: 'Threadlore', version: VERSION },
    security: [{ bearer: [] }, {}],
    paths,
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      schemas: { Success: SUCCESS, Failure: FAILURE },
    },
  };
}

function operationOf({ method, path, name: operationId, summary, input }: Route): object {
  const { properties = {}, required = [] } = z.toJSONSchema(input, { io: 'input' });
  const isInPath = (name: string): boolean => path.includes(`{${name}}`);
  const fields = Object.entries(properties).map(([name, schema]): [string, unknown] => [
    name,
    name === 'project'
      ? { type: 'string', description: 'A name, or * to read from all that the caller reaches' }
      : schema,
  ]);
  const inBody = fields.filter(([name]) => method === 'post' && !isInPath(name));
  const needed = required.filter((name) => !isInPath(name));
  return {
    operationId,
    summary,
    parameters: fields
      .filter((field) => !inBody.includes(field))
      .map(([name, schema]) => ({
        name,
        in: isInPath(name) ? 'path' : 'query',
        required: isInPath(name),
        schema,
      })),
    ...(inBody.length > 0 && {
      requestBody: {
        required: needed.length > 0,
        ...json({
          type: 'object',
          properties: Object.fromEntries(inBody),
          required: needed,
          additionalProperties: false,
        }),
      },
    }),
    responses: RESPONSES,
  };
}
