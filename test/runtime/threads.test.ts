import { threadId } from 'node:worker_threads';
import { createSystem } from 'skerry';
import { afterAll, describe, expect, test } from 'vitest';
import { plain } from './isolates/basics.js';
import { mainOnly } from './isolates/main-only.js';
import { located } from './isolates/threads.js';

describe.each(['direct', 'relay'] as const)('threads (%s)', (routing) => {
  const system = createSystem({ threads: 2, routing });
  system.failures.subscribe(() => {});
  afterAll(() => system.shutdown());
  const at = (placement) => system.spawn(located, undefined, { placement });

  test('a placement means the same thread whoever spawns', async () => {
    const [first, second] = await Promise.all([at(0).call.thread(), at(1).call.thread()]);
    const used = [threadId, first, second];
    for (const parent of [at('main'), at(0), at('dedicated')]) {
      const placements = ['main', 0, 1, 'pool', 'dedicated'];
      const [main, zero, one, pool, dedicated] = await Promise.all(placements.map((p) => parent.call.childThread(p)));
      expect([main, zero, one]).toEqual([threadId, first, second]);
      expect([first, second]).toContain(pool);
      expect(dedicated).not.toBe(await parent.call.thread());
      used.push(dedicated);
    }
    expect(new Set(used).size).toBe(6);
  });

  test('the pool uses all of its threads', async () => {
    const threads = await Promise.all(Array.from({ length: 20 }, () => at('pool').call.thread()));
    expect(new Set(threads).size).toBe(2);
  });

  test('kill ends a dedicated thread that is in an endless loop', async () => {
    const out = system.open();
    const ref = system.spawn(plain, undefined, { placement: 'dedicated' });
    const call = ref.call.spin(out.channel).catch((error) => error.code);
    await out.events.next();
    expect([await ref.kill(), await call]).toEqual([{ reason: 'killed' }, 'ERR_ISOLATE_EXITED']);
  });

  test.each([0, 'dedicated'] as const)(
    'a failed import on %s rejects ready with the path and the cause',
    async (placement) => {
      const ref = system.spawn(mainOnly, undefined, { placement });
      const call = ref.call.ping().catch((error) => error.code);
      await expect(ref.ready).rejects.toMatchObject({
        code: 'ERR_LOAD_FAILED',
        message: expect.stringContaining('main-only.js'),
        cause: { code: 'ERR_MODULE_NOT_FOUND' },
      });
      expect(await call).toBe('ERR_ISOLATE_EXITED');
    },
  );

  if (routing === 'relay') return;

  test('two isolates keep calling each other while the main thread is blocked', async () => {
    const words = new Int32Array(new SharedArrayBuffer(8));
    await at(0).call.rally(at(1), words);
    Atomics.store(words, 0, 1);
    Atomics.wait(words, 1, 0, 20_000);
    expect(Atomics.load(words, 1)).toBe(1);
  });
});
