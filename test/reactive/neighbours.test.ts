import { createSystem } from 'skerry';
import { afterAll, describe, expect, test } from 'vitest';
import { neighbour } from './isolates/neighbour.js';

const KINDS = ['effect', 'signal', 'stream'];
let keys = 0;

// These tests are about one thread, so of the usual placements only the two kinds of shared thread apply.
describe.each([
  ['a pool thread', 0, 'direct'],
  ['a pool thread', 0, 'relay'],
  ['the main thread', 'main', 'direct'],
  ['the main thread', 'main', 'relay'],
])('isolates that share %s (%s, %s)', (_, placement, routing) => {
  const system = createSystem({ threads: 1, routing });
  // Each test reads its failure from `exited`; a listener keeps it from being printed too.
  system.failures.subscribe(() => {});
  afterAll(() => system.shutdown());

  async function pair() {
    const key = keys++;
    const both = [0, 1].map(() => system.spawn(neighbour, key, { placement }));
    await Promise.all(both.map((ref) => ref.ready));
    return both;
  }

  test("a batch that waits holds back nothing of the other's", async () => {
    const [a, b] = await pair();
    await a.call.holdBatch();
    expect(await b.call.write(5)).toEqual([0, 10]);
    await a.call.release();
    expect(await a.call.seen()).toEqual([0, 2, 4]);
  });

  test('a batch that throws leaves no batch open', async () => {
    const [a, b] = await pair();
    await expect(a.call.throwInBatch()).rejects.toThrow('broken batch');
    expect(await b.call.write(5)).toEqual([0, 10]);
    expect(await a.call.seen()).toEqual([0, 2]);
  });

  test('events sent inside a batch are handled outside it', async () => {
    const [a, b] = await pair();
    await a.call.sendInBatch(b.channel);
    expect(await b.call.seen()).toEqual([0, 2, 4]);
  });

  test('an effect that sends neither tracks nor owns what the receiver does', async () => {
    const [a, b] = await pair();
    await a.call.sendInEffect(b.channel);
    expect(await b.call.write(5)).toEqual([0, 2, 10]);
    await a.stop();
    expect(await b.call.write(6)).toEqual([0, 2, 10, 12]);
  });

  test.each([
    ['throwInEffect', { message: 'broken listener' }],
    ['runAway', { code: 'ERR_RUNAWAY' }],
  ])('%s fails its own isolate alone', async (method, error) => {
    const [a, b] = await pair();
    const [exit] = await Promise.all([a.exited, Promise.allSettled([a.call[method]()])]);
    expect(exit).toMatchObject({ reason: 'failed', error });
    expect(await b.call.write(5)).toEqual([0, 10]);
  });

  describe.each(KINDS)('a listening %s', (kind) => {
    test.each(['stop', 'kill'])('ends at %s with its own isolate alone', async (ending) => {
      const [a, b] = await pair();
      await a.call.listen(kind, 'a');
      await b.call.listen(kind, 'b');
      expect(await b.call.poke()).toEqual(['a', 'b']);
      await a[ending]();
      expect(await b.call.poke()).toEqual(['b']);
    });

    test('made after an await ends with its isolate', async () => {
      const [a, b] = await pair();
      await Promise.all([a.call.listenLate(kind, 'a'), b.call.write(1)]);
      expect(await b.call.poke()).toEqual(['a']);
      await a.stop();
      expect(await b.call.isWired()).toBe(false);
      expect(await b.call.poke()).toEqual([]);
    });

    test('made after its isolate has ended never starts', async () => {
      const [a, b] = await pair();
      await a.call.listenAfterEnd(kind, 'a');
      await a.stop();
      await b.call.awaitLate();
      expect(await b.call.isWired()).toBe(false);
    });

    test('that throws fails its own isolate, not the writer or the next listener', async () => {
      const [a, b] = await pair();
      const exited = a.exited;
      await a.call.listenBadly(kind);
      await b.call.listen(kind, 'b');
      expect(await b.call.poke()).toEqual(['b']);
      expect(await exited).toMatchObject({ reason: 'failed', error: { message: 'broken listener' } });
      expect(await b.call.poke()).toEqual(['b']);
    });
  });
});
