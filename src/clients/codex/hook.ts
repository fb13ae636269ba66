import type { HookDialect } from '../client.js';
import { answerCommonHook, parseCommonHook } from '../common-hook.js';

export const codexHooks: HookDialect = { parse: parseCommonHook, answer: answerCommonHook };
