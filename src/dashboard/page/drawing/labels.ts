interface Labelled {
  readonly x: number;
  readonly y: number;
  readonly size: number;
  readonly label?: string | null;
}

const FONT = '12px Inter, system-ui, sans-serif';
const LINE = 13;

/** Draws the labels of one frame. Each goes under its node or else over it, and is left out if both places are taken. */
export class Labels {
  private taken: { x: number; y: number; half: number }[] = [];

  constructor(
    private readonly stage: HTMLElement,
    private readonly colour: (variable: string) => string,
  ) {}

  readonly clear = (): void => void (this.taken = []);

  readonly draw = (context: CanvasRenderingContext2D, node: Labelled, isForced = false): void => {
    const { label, size } = node;
    if (!label) return;
    context.font = FONT;
    const half = context.measureText(label).width / 2 + 3;
    const x = Math.max(half, Math.min(node.x, this.stage.clientWidth - half));
    const isFree = (y: number): boolean =>
      isForced ||
      this.taken.every(
        (other) => Math.abs(other.y - y) >= LINE || Math.abs(other.x - x) >= other.half + half,
      );
    const y = [node.y + size + LINE, node.y - size - 5].find(isFree);
    if (y === undefined) return;
    if (!isForced) this.taken.push({ x, y, half });
    // On a rim of the background, so that no line runs through it.
    Object.assign(context, {
      textAlign: 'center',
      lineWidth: 4,
      lineJoin: 'round',
      strokeStyle: this.colour('--surface'),
      fillStyle: this.colour('--text'),
    });
    context.strokeText(label, x, y);
    context.fillText(label, x, y);
  };

  readonly drawHighlighted = (context: CanvasRenderingContext2D, node: Labelled): void => {
    Object.assign(context, { lineWidth: 2, strokeStyle: this.colour('--text') });
    context.beginPath();
    context.arc(node.x, node.y, node.size + 3, 0, 2 * Math.PI);
    context.stroke();
    this.draw(context, node, true);
  };
}
