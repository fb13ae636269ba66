/** The instructions of any client, in any folder. */
const INSTRUCTIONS =
  /(?:^|[/\\])(?:(?:CLAUDE(?:\.local)?|AGENTS|GEMINI|QWEN|copilot-instructions)\.md|\.cursorrules|\.(?:claude|cursor)[/\\]rules[/\\].+)$/i;
/** Where an agent keeps notes of its own. */
const MEMORIES = /[/\\]\.(?:claude|codex)[/\\](?:.+[/\\])?memor(?:y|ies)[/\\][^/\\]+\.md$/;

export function isInstructionFile(path: string): boolean {
  return INSTRUCTIONS.test(path);
}

export function isMemoryFile(path: string): boolean {
  return MEMORIES.test(path);
}

/** What is written to it is meant to last. */
export function isMemoFile(path: string): boolean {
  return isInstructionFile(path) || isMemoryFile(path);
}
