import type { Trade } from '../trade.js';

/** What every side calls. It is the default export so that the pools can load this file as their worker. */
export default function fill({ id, price, symbol }: Trade): Trade {
  return { type: 'fill', id, price, symbol };
}
