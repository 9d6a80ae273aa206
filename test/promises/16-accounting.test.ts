import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { allocate, wordsOf } from '../support/arena.js';
import { onNodesToo } from '../support/matrix.js';
import { runProgram } from '../support/program.js';
import { leaver, tally } from './isolates/accounting.js';
import { hold, range, sender } from './isolates/overload.js';

const sum = (numbers) => numbers.reduce((total, n) => total + n, 0);

function spawnCounted({ system, deadLetters }, options, size, definition = tally) {
  const region = allocate(size);
  const marks = wordsOf(region);
  const ref = system.spawn(definition, region, options);
  const letters = () => deadLetters.seen.filter(({ to }) => to === ref.name);
  const counted = () => sum(marks) + sum(letters().map(({ count }) => count));
  /** Waits until `sent` events are accounted for, and checks that none counts twice. */
  async function balance(sent, slack = 0) {
    await expect.poll(counted, { interval: 2, timeout: 20_000 }).toBeGreaterThanOrEqual(sent);
    expect(counted()).toBeLessThanOrEqual(sent + slack);
    const handled = range(0, size).filter((n) => marks[n] > 0);
    expect(handled).toHaveLength(sum(marks));
    expect(letters().filter(({ event }) => marks[event] > 0)).toEqual([]);
    return { handled, letters: letters() };
  }
  return { ref, balance };
}

const modules = [import('./isolates/accounting.js'), import('./isolates/overload.js')];

onNodesToo('promise 16: nothing vanishes', modules, (world) => {
  let from: RefOf<typeof sender>['call'];
  beforeAll(() => {
    from = world.system.spawn(sender, undefined, world.there).call;
  });

  test.each([
    ['stop', [0, 1], ['throw', 2, 3]],
    ['escalate', [0, 1], ['throw', 2, 3]],
    ['resume', [0, 1, 2, 3], ['throw']],
    ['restart', [0, 1, 2, 3], ['throw']],
  ])('after a failure under %s, each event is handled or a dead letter', async (onFailure, handled, lost) => {
    const { ref, balance } = spawnCounted(world, { ...world.here, onFailure }, 4);
    const gate = await hold(world.system, ref);
    await from.send(ref.channel, [0, 1, 'throw', 2, 3]);
    gate.seal();
    const result = await balance(5);
    expect(result.handled).toEqual(handled);
    expect(result.letters.map(({ event }) => event).sort()).toEqual([...lost].sort());
    expect(result.letters).toMatchObject(lost.map(() => ({ reason: 'failed', count: 1 })));
  });

  test.each([
    ['a seal', (ref) => ref.channel.seal()],
    ['a stop', (ref) => ref.stop()],
    ['a kill', (ref) => ref.kill()],
  ])('the sum holds when %s races with two senders', async (what, end) => {
    const { ref, balance } = spawnCounted(world, world.here, 600);
    await ref.ready;
    const sends = range(0, 5).map((n) => from.send(ref.channel, range(n * 100, n * 100 + 100)));
    await sends[0];
    for (const n of range(500, 550)) ref.channel.send(n);
    end(ref);
    for (const n of range(550, 600)) ref.channel.send(n);
    await Promise.all([...sends, ref.exited]);
    // The one event that a thread is ended in counts as lost even if its effect was seen.
    if (what === 'a kill' && world.here.placement === 'dedicated') await balance(600, 1);
    else expect((await balance(600)).handled).not.toContain(550);
  });

  test('what is queued when the last reader leaves is a dead letter by the exit', async () => {
    const { ref, balance } = spawnCounted(world, world.here, 10, leaver);
    const gate = await hold(world.system, ref);
    await from.send(ref.channel, range(0, 10));
    gate.seal();
    ref.channel.seal();
    expect((await balance(10)).handled).toEqual([0, 1, 2]);
  });

  test('calls reject and are never dead letters', async () => {
    const { ref, balance } = spawnCounted(world, world.here, 1);
    const gate = await hold(world.system, ref);
    ref.channel.send('throw');
    const queued = ref.call.ping().catch((error) => error.code);
    gate.seal();
    await ref.exited;
    const late = ref.call.ping().catch((error) => error.code);
    expect([await queued, await late]).toEqual(['ERR_ISOLATE_EXITED', 'ERR_ISOLATE_EXITED']);
    ref.channel.send(0);
    expect((await balance(2)).letters).toMatchObject([
      { event: 'throw', reason: 'failed' },
      { event: 0, reason: 'exited' },
    ]);
  });

  if (![0, 'dedicated'].includes(world.here.placement) || world.there.placement === 0) return;

  test.each(['stop', 'restart'])("the sum holds across a thread's death under %s", async (onFailure) => {
    const { ref, balance } = spawnCounted(world, { ...world.here, onFailure }, 3000);
    const gate = await hold(world.system, ref);
    await from.send(ref.channel, [...range(0, 100), 'exit', ...range(100, 200)]);
    gate.seal();
    for (let n = 200; n < 2900; n += 100) await from.send(ref.channel, range(n, n + 100));
    await world.failures.waitFor(({ isolate }) => isolate === ref.name);
    await from.send(ref.channel, range(2900, 3000));
    const { handled, letters } = await balance(3001);
    expect(handled.filter((n) => n < 200)).toEqual(range(0, 100));
    expect(handled.filter((n) => n >= 2900)).toEqual(onFailure === 'restart' ? range(2900, 3000) : []);
    expect(letters).toContainEqual({ to: ref.name, reason: 'thread-died', count: expect.any(Number) });
  });
});

test.each(['direct', 'relay'])('promise 16: unobserved letters print once for each channel (%s)', async (routing) => {
  const { code, stderr } = await runProgram(new URL('programs/dead-letters.js', import.meta.url), [routing]);
  expect(code).toBe(0);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining('"first"'), expect.stringContaining('"second"')]);
});
