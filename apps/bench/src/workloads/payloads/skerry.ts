import { equal, ok } from 'node:assert/strict';
import { isMainThread } from 'node:worker_threads';
import { createSystem, defineIsolate, type Isolate } from 'skerry';
import { rate } from '../../harness/rate.js';
import { checker, type PayloadName, payloads } from './payloads.js';

const Receiver = defineIsolate(import.meta.url, 'receiver', (self: Isolate<unknown>, name: PayloadName) => {
  ok(!isMainThread, 'the receiver must be on another thread');
  const { check, received } = checker(name);
  self.receive(check);
  return { received };
});

export default async function measure(name: PayloadName): Promise<number> {
  const system = createSystem();
  const { channel, call } = system.spawn(Receiver, name);
  const { make } = payloads[name]();
  let sent = 0;
  async function send(count: number): Promise<void> {
    for (let i = 0; i < count; i++) if (!channel.send(make(sent++))) await channel.ready();
    equal(await call.received(), sent);
  }
  const figure = await rate(send, undefined, 8);
  await system.shutdown();
  return figure;
}
