import { expect, test, vi } from 'vitest';
import { createSystem, defineIsolate } from '../index.js';
import { runningOwner } from '../thread/owner.js';

const gauge = defineIsolate(import.meta.url, 'gauge', () => ({
  measure() {
    const { table } = runningOwner().host;
    let slots = 0;
    table.forEach(() => {
      slots++;
    });
    return { slots, bytes: table.words.byteLength };
  },
}));

const brief = defineIsolate(import.meta.url, 'brief', (self) => {
  self.open({ daemon: true });
  self.receive((event) => {
    if (event === 'throw') throw new Error('asked to');
  });
  return { ping() {} };
});

// Everything here runs on the main thread, and the source has no built worker to find.
vi.mock('../worker/own-files.js', () => ({ ownFile: (name) => new URL(name, import.meta.url) }));

const endings = [
  (ref) => ref.channel.seal(),
  (ref) => ref.stop(),
  (ref) => ref.kill(),
  (ref) => ref.channel.send('throw'),
];

test('10,000 isolates and their inboxes give their slots back, however they end', async () => {
  const system = createSystem({ threads: 1 });
  system.failures.subscribe(() => {});
  system.deadLetters.subscribe(() => {});
  const { measure } = system.spawn(gauge, undefined, { placement: 'main' }).call;
  async function live(n) {
    const ref = system.spawn(brief, undefined, { placement: 'main' });
    ref.channel.attach([1]);
    await ref.call.ping();
    // One in ten takes its turn among the endings that cost an error each.
    endings[n % 10 === 0 ? (n / 10) % endings.length : 0](ref);
    await ref.exited;
  }
  const churn = () => Promise.all(Array.from({ length: 1000 }, (_, n) => live(n)));
  const { slots } = await measure();
  await churn();
  const { bytes } = await measure();
  for (let round = 1; round < 10; round++) await churn();
  await expect.poll(() => measure()).toEqual({ slots, bytes });
  await system.shutdown();
});
