import { ok } from 'node:assert/strict';
import { isMainThread } from 'node:worker_threads';
import { defineIsolate, type Isolate, type IsolateDefinition } from 'skerry';
import fill from '../calls/fill.js';
import { checkTrade, type Trade } from '../trade.js';

export const Exchange: IsolateDefinition<Trade, void, { fill: typeof fill; received(): number }> = defineIsolate(
  import.meta.url,
  'exchange',
  (self: Isolate<Trade>) => {
    ok(!isMainThread, 'it must be on a pool thread');
    let received = 0;
    self.receive((event) => checkTrade(event, 'trade', received++));
    return { fill, received: (): number => received };
  },
);
