import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import {
  CallToolRequestSchema,
  ErrorCode,
  GetPromptRequestSchema,
  InitializeRequestSchema,
  LATEST_PROTOCOL_VERSION,
  ListPromptsRequestSchema,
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
import { asThreadloreError, messageOf, quote, ThreadloreError } from '../errors.js';
import type { Access } from '../memory.js';
import { jsonBytes } from '../text/budget.js';
import { clip, oneLine } from '../text/clip.js';
import { DOCTOR, VERSION } from '../package.js';
import { expand, listingOf, PROMPTS } from './prompts.js';
import { failureReply, successReply } from './replies.js';
import { isNowhere } from './roots.js';
import { CORE_TOOLS, search } from './tools/core.js';
import { EXTRA_TOOLS } from './tools/extra.js';

/** Codex shows the model only about the first 250 characters, so this must stay within them. */
const GUIDANCE =
  'Long-term memory shared across sessions. Call memory_search before you ask the user something or redo past work. Call memory_store as soon as a decision, rule, preference or gotcha is settled.';

const LONGEST_NAME = 60;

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
  /** Ours for it, or else its own. */
  clientName?: string;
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
  const capabilities = { tools: {}, resources: {}, prompts: {} };
  const server = new Server(serverInfo, { capabilities, jsonSchemaValidator: NO_VALIDATOR });

  // Our own handler, because the instructions depend on who asks.
  server.setRequestHandler(
    InitializeRequestSchema,
    ({ params: { clientInfo, protocolVersion, capabilities: offered } }) => {
      state.client = clientCalling(clientInfo.name);
      state.clientName = state.client?.name ?? clip(oneLine(clientInfo.name), LONGEST_NAME);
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
      const isDue = tool === search && !state.hasSentIndex && open().whyOff() === undefined;
      const extra = isDue ? { index: indexFor(open(), state) } : {};
      const most = state.client?.replyBytes ?? REPLY_BYTES.most;
      const memory = open().within({
        most: most - jsonBytes(extra),
        atDefaultLimits: REPLY_BYTES.atDefaultLimits - jsonBytes(extra),
      });
      const result = await tool.run(memory, params.arguments);
      state.hasSentIndex ||= isDue;
      return successReply({ ...result, ...extra });
    } catch (error) {
      return failureReply(error);
    }
  });

  server.setRequestHandler(ListPromptsRequestSchema, () => ({ prompts: PROMPTS.map(listingOf) }));
  server.setRequestHandler(GetPromptRequestSchema, async ({ params }) => {
    await state.isReady;
    const prompt = PROMPTS.find(({ name }) => name === params.name);
    if (!prompt)
      throw new McpError(
        ErrorCode.InvalidParams,
        `There is no prompt ${quote(params.name)}. Use one of ${PROMPTS.map(({ name }) => name).join(', ')}.`,
      );
    const isSplit = state.client?.splitsPromptWords ?? false;
    try {
      const text = await expand(prompt, open(), params.arguments, isSplit);
      return { messages: [{ role: 'user', content: { type: 'text', text } }] };
    } catch (error) {
      const { code, message } = asThreadloreError(error);
      const isOurs = ['STORE_ERROR', 'CONFIG_ERROR', 'INTERNAL_ERROR'].includes(code);
      throw new McpError(isOurs ? ErrorCode.InternalError : ErrorCode.InvalidParams, message);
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

function instructions(open: () => Access, state: ClientState): string {
  try {
    const facade = open();
    const reason = facade.whyOff();
    if (reason !== undefined)
      return `${GUIDANCE}\n\nAs this session starts, nothing can be stored. ${reason}`;
    const withIndex = !state.hasSentIndex && !(state.namesFolder && isNowhere());
    return withIndex ? `${GUIDANCE}\n\n${indexFor(facade, state)}` : GUIDANCE;
  } catch (error) {
    return `${GUIDANCE}\n\nMemory is unavailable. Tell the user: ${messageOf(error)}`;
  }
}

function indexFor(access: Access, { clientName = 'unknown' }: ClientState): string {
  return clientName === DOCTOR ? access.index() : access.indexFor(clientName);
}

function unknownTool(name: string): ThreadloreError {
  const advice = EXTRA_TOOLS.some((tool) => tool.name === name)
    ? 'To have it, start the server with "--tools all".'
    : 'Use one from tools/list.';
  return new ThreadloreError('NOT_FOUND', `This server has no tool ${quote(name)}. ${advice}`);
}
