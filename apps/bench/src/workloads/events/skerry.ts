import { equal, ok } from 'node:assert/strict';
import { isMainThread } from 'node:worker_threads';
import { createSystem, defineIsolate, type Isolate } from 'skerry';
import { rate } from '../../harness/rate.js';
import { checkTrade, type Trade, trade } from '../trade.js';

const Receiver = defineIsolate(import.meta.url, 'receiver', (self: Isolate<Trade>) => {
  ok(!isMainThread, 'the receiver must be on another thread');
  let received = 0;
  self.receive((event) => checkTrade(event, 'trade', received++));
  return { received: (): number => received };
});

export default async function measure(): Promise<number> {
  const system = createSystem();
  const { channel, call } = system.spawn(Receiver);
  let sent = 0;
  const figure = await rate(async (count) => {
    for (let i = 0; i < count; i++) if (!channel.send(trade(sent++))) await channel.ready();
    equal(await call.received(), sent);
  });
  await system.shutdown();
  return figure;
}
