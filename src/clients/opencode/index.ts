import { join } from 'node:path';
import type { Client } from '../client.js';
import { answerCommonHook } from '../common-hook.js';
import { chatsIn } from './database.js';
import { parseOpenCodeHook } from './hook.js';
import { configFile, configFolder, DATABASE_NAME, databases, versionOfDatabase } from './paths.js';
import { pluginCode } from './plugin.js';

export const opencode: Client = {
  name: 'opencode',
  title: 'OpenCode',
  program: 'opencode',
  traces: () => [configFolder(), ...databases()],
  nextStep: 'Restart OpenCode.',
  instructionFiles: ['AGENTS.md'],
  server: () => ({
    path: configFile(),
    key: 'mcp',
    fields: { type: 'local' },
    hasCommandList: true,
  }),
  hooks: {
    setup: (words) => ({
      path: join(configFolder(), 'plugins', 'threadlore.js'),
      code: pluginCode(words),
    }),
    deliversIndex: 'always',
    parse: parseOpenCodeHook,
    answer: answerCommonHook,
  },
  history: {
    paths: databases,
    chats: { name: DATABASE_NAME, read: chatsIn, readsOneThread: true, version: versionOfDatabase },
  },
};
