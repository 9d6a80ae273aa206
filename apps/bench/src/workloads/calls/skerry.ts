import { ok } from 'node:assert/strict';
import { isMainThread } from 'node:worker_threads';
import { createSystem, defineIsolate } from 'skerry';
import type { Printed } from '../../harness/run-side.js';
import { type Drive, drive } from './drive.js';
import fill from './fill.js';

const Filler = defineIsolate(import.meta.url, 'filler', () => {
  ok(!isMainThread, 'the callee must be on another thread');
  return { fill };
});

export default async function measure(how: Drive): Promise<Printed> {
  const system = createSystem();
  const filler = system.spawn(Filler);
  const figure = await drive(how, (order) => filler.call.fill(order));
  await system.shutdown();
  return figure;
}
