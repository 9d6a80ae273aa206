import { ok } from 'node:assert/strict';
import { isMainThread } from 'node:worker_threads';
import { createSystem, defineIsolate } from 'skerry';
import { callRate } from './call-rate.js';
import fill from './fill.js';

const Filler = defineIsolate(import.meta.url, 'filler', () => {
  ok(!isMainThread, 'the callee must be on another thread');
  return { fill };
});

export default async function measure({ inFlight }: { inFlight: number }): Promise<number> {
  const system = createSystem();
  const filler = system.spawn(Filler);
  const figure = await callRate(inFlight, (order) => filler.call.fill(order));
  await system.shutdown();
  return figure;
}
