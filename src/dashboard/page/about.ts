// What the server writes into the page.
const about = JSON.parse(
  decodeURIComponent(document.querySelector<HTMLMetaElement>('meta[name=about]')?.content ?? '{}'),
) as { command: string; clients: Record<string, string> };

/** How to run Threadlore on this machine, where it may not be on the PATH. */
export const COMMAND = about.command;
export const CLIENT_TITLES = about.clients;
