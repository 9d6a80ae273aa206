import { trySeeds } from 'skerry/testing';
import { expect, test } from 'vitest';
import { define, open } from './system.fixture.js';

function counted() {
  let runs = 0;
  return define(() => {
    const run = ++runs;
    return { run: () => run };
  });
}

test('each injected failure costs one restart, until the budget is spent', () =>
  trySeeds(
    async (system) => {
      const failures = system.probe(system.failures);
      const ref = system.spawn(counted(), undefined, { onFailure: 'restart', restart: { max: 2, minDelay: 1000 } });
      await system.fail(ref, new Error('first'));
      await system.fail(ref, new Error('second'));
      expect([await ref.call.run(), system.now]).toEqual([3, 3000]);
      await system.fail(ref, new Error('third'));
      expect(await ref.exited).toMatchObject({ reason: 'failed', error: { message: 'third' } });
      expect((await failures.take(3)).map(({ error }) => error.message)).toEqual(['first', 'second', 'third']);
      await expect(system.fail(ref, new Error('late'))).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
    },
    { seeds: 30 },
  ));

test("a killed thread takes its isolates and their timers, and spares the others'", () =>
  trySeeds(
    async (system) => {
      system.probe(system.failures);
      let ticks = 0;
      const ticker = define(() => void setInterval(() => ticks++, 100));
      const neighbour = system.spawn(ticker, undefined, { placement: 0 });
      const victim = system.spawn(counted(), undefined, { placement: 0, onFailure: 'restart' });
      const bystander = system.spawn(counted(), undefined, { placement: 1 });
      await system.advance(250);
      await system.killThread(victim);
      expect(system.now).toBe(250);
      await system.killThread(victim);
      expect([await victim.call.run(), await bystander.call.run()]).toEqual([3, 1]);
      expect(await neighbour.exited).toMatchObject({ error: { code: 'ERR_THREAD_DIED' } });
      await system.advance(1000);
      expect(ticks).toBe(2);
    },
    { seeds: 30 },
  ));

test("faults refuse the main thread, another system's isolate and what is no ref", async () => {
  const system = open();
  const refused = { code: 'ERR_INVALID_ARGUMENT' };
  const onMain = system.spawn(counted(), undefined, { placement: 'main' });
  await expect(system.killThread(onMain)).rejects.toMatchObject(refused);
  await expect(system.fail(open().spawn(counted()), new Error())).rejects.toMatchObject(refused);
  await expect(system.killThread(1)).rejects.toMatchObject(refused);
});
