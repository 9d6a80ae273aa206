import { expect, test } from 'vitest';
import { checkTrade, trade } from './trade.js';

test.each([{ type: 'fill' }, { id: 8 }, { price: 1 }, { symbol: 'X' }])('the check notices %o', (change) => {
  checkTrade(trade(7), 'trade', 7);
  expect(() => checkTrade({ ...trade(7), ...change }, 'trade', 7)).toThrow('expected');
});
