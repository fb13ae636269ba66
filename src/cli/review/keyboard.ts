export type Choice = 'accept' | 'reject' | 'skip' | 'quit';

const CHOICES = new Map<string, Choice>([
  ['a', 'accept'],
  ['r', 'reject'],
  ['s', 'skip'],
  [' ', 'skip'],
  ['q', 'quit'],
  ['\x1b', 'quit'],
]);
/** In raw mode, Ctrl+C and Ctrl+D are keys like any other. */
const INTERRUPTS = ['\x03', '\x04'];
/** A terminal does not say that a key is being held. Systems start to repeat one within this time. */
const REPEAT_MS = 700;
/** A key that comes sooner was typed before the candidate could be seen. */
const UNSEEN_MS = 150;

/** Takes single keys from the terminal until it is closed. Only a deliberate press is a verdict. */
export class Keyboard {
  private waiting?: { since: number; resolve: (choice: Choice) => void };
  private last = { key: '', at: 0 };
  private hasQuit = false;

  constructor() {
    process.stdin.setRawMode(true).setEncoding('utf8');
    process.stdin.on('data', this.take).on('end', this.quit).on('error', this.quit);
  }

  next(): Promise<Choice> {
    if (this.hasQuit) return Promise.resolve('quit');
    return new Promise((resolve) => (this.waiting = { since: performance.now(), resolve }));
  }

  close(): void {
    process.stdin.off('data', this.take).setRawMode(false).pause();
  }

  /** A paste or an arrow key comes as several characters at once, and so matches no choice. */
  private readonly take = (typed: string): void => {
    const [key, at] = [typed.toLowerCase(), performance.now()];
    const choice = CHOICES.get(key);
    const isHeld = key === this.last.key && at - this.last.at < REPEAT_MS;
    this.last = { key: key.slice(-1), at };
    if (choice === 'quit' || INTERRUPTS.some((each) => key.includes(each))) return this.quit();
    if (!choice || !this.waiting) return;
    if (choice === 'skip' || (!isHeld && at - this.waiting.since >= UNSEEN_MS)) this.answer(choice);
  };

  /** Remembered, since it may come while a verdict is being saved. */
  private readonly quit = (): void => {
    this.hasQuit = true;
    this.answer('quit');
  };

  private answer(choice: Choice): void {
    this.waiting?.resolve(choice);
    this.waiting = undefined;
  }
}
