import { equal } from 'node:assert/strict';
import { createSystem } from 'skerry';
import { Doubler } from './start-isolate.js';

export default async function measure(): Promise<number> {
  const start = performance.now();
  const system = createSystem();
  const reply = await system.spawn(Doubler).call.double(21);
  const elapsed = performance.now() - start;
  equal(reply, 42);
  await system.shutdown();
  return elapsed;
}
