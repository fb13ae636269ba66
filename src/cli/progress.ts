const BAR_WIDTH = 24;
const REDRAW_MS = 80;
/** Without a terminal, a line now and then shows that the work goes on. */
const LOG_MS = 5_000;

/** A progress bar on stderr. */
export class Progress {
  private drawnAt = process.stderr.isTTY ? 0 : Date.now();

  constructor(readonly label: string) {}

  readonly update = (done: number, total: number): void => {
    const { isTTY } = process.stderr;
    if (Date.now() - this.drawnAt < (isTTY ? REDRAW_MS : LOG_MS) || total === 0) return;
    this.drawnAt = Date.now();
    const share = Math.min(1, done / total);
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    process.stderr.write(
      isTTY
        ? `\r${this.label} ${bar} ${Math.floor(share * 100)}%`
        : `${this.label}: ${Math.floor(share * 100)}%\n`,
    );
  };

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
