import { setFlagsFromString } from 'node:v8';

/**
 * V8 lets its heap grow for as long as a process is busy, to four times what is in use. For a
 * server, or an import of any size, memory should instead stay where it is.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=30');
}
