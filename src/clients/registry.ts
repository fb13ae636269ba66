// One line for each client. Hooks load them all, so a client's folder imports no parser of settings.
export { claudeCode } from './claude-code/index.js';
export { claudeDesktop } from './claude-desktop/index.js';
export { cline } from './cline/index.js';
export { codex } from './codex/index.js';
export { copilot } from './copilot/index.js';
export { cursor } from './cursor/index.js';
export { gemini } from './gemini/index.js';
export { opencode } from './opencode/index.js';
export { qwen } from './qwen/index.js';
export { vscode } from './vscode/index.js';
export { windsurf } from './windsurf/index.js';
export { zed } from './zed/index.js';
