import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import {
  CallToolRequestSchema,
  ErrorCode,
  InitializeRequestSchema,
  LATEST_PROTOCOL_VERSION,
  ListResourcesRequestSchema,
  ListResourceTemplatesRequestSchema,
  ListToolsRequestSchema,
  McpError,
  ReadResourceRequestSchema,
  SUPPORTED_PROTOCOL_VERSIONS,
} from '@modelcontextprotocol/sdk/types.js';
import { REPLY_BYTES } from '../api/limits.js';
import type { Client } from '../clients/client.js';
import { clientCalling } from '../clients/clients.js';
import type { Settings } from '../config/definitions.js';
import { messageOf, quote, ThreadloreError } from '../errors.js';
import type { Access } from '../memory.js';
import { jsonBytes } from '../text/budget.js';
import { VERSION } from '../package.js';
import { failureReply, successReply } from './replies.js';
import { isNowhere } from './roots.js';
import { CORE_TOOLS, search } from './tools/core.js';
import { EXTRA_TOOLS } from './tools/extra.js';

/** Codex shows the model only about the first 250 characters, so this must stay within them. */
const GUIDANCE =
  'Long-term memory shared across sessions. Call memory_search before you ask the user something or redo past work. Call memory_store as soon as a decision, rule, preference or gotcha is settled.';

const INDEX = {
  uri: 'threadlore://index',
  name: 'index',
  title: 'Memory index',
  description: "This project's rules, decisions, last work and topics, in at most 500 tokens.",
  mimeType: 'text/plain',
};

/** The SDK needs one only to ask the user questions, and its default takes 10 ms to build. */
const NO_VALIDATOR = {
  getValidator: (): never => {
    throw new Error('This server asks the user no questions.');
  },
};

/** What a server remembers of its client. Over HTTP it outlives the server, which answers one request. */
export interface ClientState {
  client?: Client;
  hasSentIndex?: boolean;
  namesFolder?: boolean;
  /** Settles once the client has said which folder it works in. */
  isReady?: Promise<void>;
}

/** `open` throws while the store cannot be opened. Each call tries again and reports why not. */
export function createServer(
  open: () => Access,
  toolSet: Settings['tools'],
  hookDeliversIndex: (client: Client) => boolean,
  state: ClientState = {},
): Server {
  const tools = toolSet === 'all' ? [...CORE_TOOLS, ...EXTRA_TOOLS] : CORE_TOOLS;
  const serverInfo = { name: 'threadlore', title: 'Threadlore', version: VERSION };
  const capabilities = { tools: {}, resources: {} };
  const server = new Server(serverInfo, { capabilities, jsonSchemaValidator: NO_VALIDATOR });

  // Our own handler, because the instructions depend on who asks.
  server.setRequestHandler(
    InitializeRequestSchema,
    ({ params: { clientInfo, protocolVersion, capabilities: offered } }) => {
      state.client = clientCalling(clientInfo.name);
      state.hasSentIndex = state.client !== undefined && hookDeliversIndex(state.client);
      // An editor that has no hooks starts its servers anywhere, but may say which folder it has open.
      state.namesFolder = state.client !== undefined && !state.client.hooks && 'roots' in offered;
      return {
        protocolVersion: SUPPORTED_PROTOCOL_VERSIONS.includes(protocolVersion)
          ? protocolVersion
          : LATEST_PROTOCOL_VERSION,
        capabilities,
        serverInfo,
        instructions: instructions(open, state),
      };
    },
  );
  server.setRequestHandler(ListToolsRequestSchema, () => ({
    tools: tools.map((tool) => tool.listing()),
  }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
    try {
      await state.isReady;
      const tool = tools.find(({ name }) => name === params.name);
      if (!tool) throw unknownTool(params.name);
      // Not every client shows `instructions`, so the first search brings Layer 0 along.
      const extra =
        tool === search && !state.hasSentIndex ? { index: open().index(state.client?.name) } : {};
      const most = state.client?.replyBytes ?? REPLY_BYTES.most;
      const memory = open().within({
        most: most - jsonBytes(extra),
        atDefaultLimits: REPLY_BYTES.atDefaultLimits - jsonBytes(extra),
      });
      const result = await tool.run(memory, params.arguments);
      state.hasSentIndex ||= tool === search;
      return successReply({ ...result, ...extra });
    } catch (error) {
      return failureReply(error);
    }
  });

  server.setRequestHandler(ListResourcesRequestSchema, () => ({ resources: [INDEX] }));
  server.setRequestHandler(ListResourceTemplatesRequestSchema, () => ({ resourceTemplates: [] }));
  server.setRequestHandler(ReadResourceRequestSchema, async ({ params: { uri } }) => {
    await state.isReady;
    if (uri !== INDEX.uri)
      throw new McpError(
        ErrorCode.InvalidParams,
        `There is no resource ${quote(uri)}. The only one is ${INDEX.uri}.`,
      );
    return {
      contents: [{ uri, mimeType: INDEX.mimeType, text: open().index(state.client?.name) }],
    };
  });
  return server;
}

function instructions(open: () => Access, { client, hasSentIndex }: ClientState): string {
  try {
    const facade = open();
    return hasSentIndex ? GUIDANCE : `${GUIDANCE}\n\n${facade.index(client?.name)}`;
  } catch (error) {
    return `${GUIDANCE}\n\nMemory is unavailable. Tell the user: ${messageOf(error)}`;
  }
}

function unknownTool(name: string): ThreadloreError {
  const advice = EXTRA_TOOLS.some((tool) => tool.name === name)
    ? 'To have it, start the server with "--tools all".'
    : 'Use one from tools/list.';
  return new ThreadloreError('NOT_FOUND', `This server has no tool ${quote(name)}. ${advice}`);
}
