export interface Trade {
  readonly type: string;
  readonly id: number;
  readonly price: number;
  readonly symbol: string;
}

const SYMBOLS = ['AAPL', 'MSFT', 'GOOG', 'AMZN', 'NVDA', 'META', 'TSLA', 'ORCL'];

const priceOf = (id: number): number => 100.01 + (id % 1000) / 100;

export function trade(id: number): Trade {
  return { type: 'trade', id, price: priceOf(id), symbol: SYMBOLS[id % SYMBOLS.length] };
}

/** Reads every field, so that no side gains by decoding lazily or not at all. */
export function checkTrade(got: Trade, type: string, id: number): void {
  if (got.type !== type || got.id !== id || got.price !== priceOf(id) || got.symbol !== SYMBOLS[id % SYMBOLS.length]) {
    throw new Error(`expected ${JSON.stringify({ ...trade(id), type })}, got ${JSON.stringify(got)}`);
  }
}
