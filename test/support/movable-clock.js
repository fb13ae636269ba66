// Preloaded into a process, it lets a test move that process's timers and date, `fetch`'s among them.
// It asks CLOCK_URL how many minutes to skip, and calls there again when it has.
import { get } from 'node:http';

const { setTimeout: realTimeout, clearTimeout: realClear } = globalThis;
const realNow = Date.now;
const waiting = new Map();
let skipped = 0;

Date.now = () => realNow() + skipped;
globalThis.setTimeout = (callback, delay = 0, ...args) => {
  const fire = () => waiting.delete(timer) && callback(...args);
  const timer = realTimeout(fire, delay);
  const refresh = timer.refresh.bind(timer);
  const arm = () => waiting.set(timer, { at: Date.now() + delay, fire });
  timer.refresh = () => (arm(), refresh());
  arm();
  return timer;
};
globalThis.clearTimeout = (timer) => (waiting.delete(timer), realClear(timer));

get(process.env.CLOCK_URL, ({ headers }) => {
  for (let tenths = 0; tenths < headers.minutes * 600; tenths++) {
    skipped += 100;
    for (const { at, fire } of [...waiting.values()]) if (at <= Date.now()) fire();
  }
  get(process.env.CLOCK_URL, (response) => response.resume()).on('error', () => undefined);
}).on('socket', (socket) => socket.unref());
