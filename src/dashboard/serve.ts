import { spawn } from 'node:child_process';
import { keepHeapSmall } from '../config/heap.js';
import { listen } from '../http/listen.js';
import { openFacade } from '../memory.js';
import { createDashboard, HOST } from './app.js';

const NEXT_PORTS = 10;
const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

export async function serveDashboard({
  port,
  open,
  project,
}: {
  port: number;
  open: boolean;
  project?: string;
}): Promise<void> {
  keepHeapSmall();
  const facade = openFacade({ project });
  const { app, token, launch } = createDashboard(facade);
  const ports = Array.from({ length: NEXT_PORTS }, (_, at) => port + at).filter(
    (each) => each <= 65_535,
  );
  const url = await listen(facade, app.fetch, HOST, [...ports, 0]);
  if (port !== 0 && !url.endsWith(`:${port}`))
    process.stderr.write(`Port ${port} is taken, so this uses ${new URL(url).port}.\n`);
  process.stdout.write(`${url}/?token=${token}\n`);
  process.stderr.write(
    'Whoever has this link can read and change your memory. Ctrl+C stops the dashboard.\n',
  );
  if (open) openBrowser(`${url}/?launch=${launch}`);
}

function openBrowser(url: string): void {
  const [command = 'xdg-open', ...flags] = OPENERS[process.platform] ?? [];
  spawn(command, [...flags, url], { stdio: 'ignore', detached: true })
    .on('error', () =>
      process.stderr.write('No browser could be started. Open the link yourself.\n'),
    )
    .unref();
}
