import { randomUUID } from 'node:crypto';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import { object } from '../clients/json.js';
import type { Settings } from '../config/definitions.js';
import type { Access } from '../memory.js';
import { createServer, type ClientState } from './server.js';

const SESSION_HEADER = 'mcp-session-id';
const MOST_SESSIONS = 10_000;

/**
 * MCP over Streamable HTTP. Each request gets a server of its own, made for its caller, so a session
 * id grants nothing. It only says which client this is, and an unknown one, as after a restart, still works.
 */
export class McpEndpoint {
  private readonly sessions = new Map<string, ClientState>();

  constructor(private readonly tools: Settings['tools']) {}

  async answer(request: Request, body: unknown, access: Access): Promise<Response> {
    const given = request.headers.get(SESSION_HEADER)?.slice(0, 100);
    const isOpening = object(body).method === 'initialize';
    // A request that is cancelled in its own batch would never be answered.
    const parsedBody = Array.isArray(body)
      ? body.filter((message) => object(message).method !== 'notifications/cancelled')
      : body;
    const id = isOpening ? randomUUID() : given;
    // Whether a hook gives this client the index is known only on its own machine.
    const server = createServer(
      () => access,
      this.tools,
      () => false,
      id ? this.stateOf(id) : {},
    );
    const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
    await server.connect(transport);
    try {
      const response = await transport.handleRequest(request, { parsedBody });
      if (isOpening && id) response.headers.set(SESSION_HEADER, id);
      return response;
    } finally {
      await server.close();
    }
  }

  /** The one that was used longest ago makes room. */
  private stateOf(id: string): ClientState {
    const { sessions } = this;
    const state = sessions.get(id) ?? {};
    sessions.delete(id);
    const [oldest = ''] = sessions.keys();
    if (sessions.size >= MOST_SESSIONS) sessions.delete(oldest);
    sessions.set(id, state);
    return state;
  }
}
