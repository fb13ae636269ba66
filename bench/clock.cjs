// Preloaded into the product: it believes that it started at REPLAY_NOW.
const RealDate = Date;
const shift = Number(process.env.REPLAY_NOW) - RealDate.now();
globalThis.Date = class extends RealDate {
  constructor(...parts) {
    super(...(parts.length > 0 ? parts : [RealDate.now() + shift]));
  }
  static now = () => RealDate.now() + shift;
  static [Symbol.hasInstance] = (value) => value instanceof RealDate;
};
