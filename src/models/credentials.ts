import { findKey } from '../config/keys.js';
import { MINUTE } from '../time.js';
import { ModelFailure } from './language-model.js';
import { lastWords, runProgram } from './program.js';
import type { Provider } from './providers.js';

export interface CredentialSource {
  readonly home: string;
  readonly tokenCommand: string | undefined;
}

/** Such tokens mostly last an hour, but the command may print one that is nearly spent. */
const TOKEN_KEPT_MS = 5 * MINUTE;
export const OUR_KEY = 'THREADLORE_LLM_API_KEY';

/** An endpoint's key, or the token that a command prints. Either lives in memory only. */
export class Credentials {
  private token: { text: string; until: number } | undefined;

  constructor(
    private readonly source: CredentialSource,
    private readonly provider: Pick<Provider, 'keyNames' | 'needsKey'>,
  ) {}

  async key(signal: AbortSignal): Promise<string | undefined> {
    const { home, tokenCommand } = this.source;
    if (tokenCommand) {
      if (!this.token || Date.now() > this.token.until)
        this.token = {
          text: await tokenFrom(tokenCommand, signal),
          until: Date.now() + TOKEN_KEPT_MS,
        };
      return this.token.text;
    }
    const { keyNames = [], needsKey } = this.provider;
    const key = await findKey(home, [OUR_KEY, ...keyNames]);
    if (key ? isToken(key) : !needsKey) return key;
    throw new ModelFailure(
      'down',
      `The language model's key ${key ? 'has a space or a character that no key has' : 'is missing'}. ` +
        `Put ${keyNames[0] ?? OUR_KEY}=… in .env beside config.json, or set llmTokenCommand.`,
    );
  }

  /** Returns whether another may be had. */
  dropToken(): boolean {
    this.token = undefined;
    return this.source.tokenCommand !== undefined;
  }
}

async function tokenFrom(command: string, signal: AbortSignal): Promise<string> {
  const { status, stdout, stderr } = await runProgram(command, [], { signal, shell: true });
  const token = stdout.trim().split('\n').at(-1)?.trim() ?? '';
  if (status === 0 && isToken(token)) return token;
  const cause =
    status === 0 ? 'printed no token' : `failed: ${lastWords(stderr) || `exit status ${status}`}`;
  throw new ModelFailure(
    'down',
    `llmTokenCommand ${cause}. Run it in a terminal; you may need to log in again.`,
  );
}

function isToken(text: string): boolean {
  return /^[!-~]+$/.test(text);
}
