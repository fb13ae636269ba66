import { successOf } from '../api/envelope.js';
import type { Admin, Facade, openFacade } from '../memory.js';

/** Stored text may hold escape sequences, which a terminal would obey. */
function printable(text: string): string {
  return text.replace(/\r\n/g, '\n').replace(/(?![\n\t])\p{Cc}/gu, '\ufffd');
}

/** JSON leaves DEL and the C1 controls as they are, and a terminal obeys some of those too. */
function printableJson(value: object): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f]/g,
    (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
  );
}

export function warn(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** Text for a person. With `--json`, stdout is kept for the result. */
export function say(text: string, json: boolean | undefined): void {
  (json ? process.stderr : process.stdout).write(`${printable(text)}\n`);
}

export function print<Result extends object>(
  result: Result,
  json: boolean | undefined,
  render: (result: Result) => string,
): void {
  process.stdout.write(`${json ? printableJson(successOf(result)) : printable(render(result))}\n`);
  if (!json && 'notice' in result && typeof result.notice === 'string') warn(result.notice);
}

/** Opens the store for one command. It is loaded only now, so that `--help` stays quick. */
export async function withFacade<Result>(
  work: (facade: Facade) => Promise<Result>,
  storeOptions?: Parameters<typeof openFacade>[1],
): Promise<Result> {
  const facade = (await import('../memory.js')).openFacade({}, storeOptions);
  try {
    return await work(facade);
  } finally {
    await facade.memory.close();
  }
}

export function withAdmin<Result>(work: (admin: Admin) => Promise<Result>): Promise<Result> {
  return withFacade(async (facade) => work(await facade.admin()));
}
