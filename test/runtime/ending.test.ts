import { describe, expect, test } from 'vitest';
import { everywhere } from '../support/matrix.js';
import { gated, hooks, plain, tolerant } from './isolates/basics.js';

function openLog(system) {
  const { channel, events } = system.open();
  const lines = [];
  events.subscribe((line) => lines.push(line));
  return { channel, lines };
}

async function hold(system, ref) {
  const gates = system.open();
  const held = ref.call.hold(gates.channel).catch((error) => error.code);
  return { held, gate: await gates.events.next() };
}

everywhere('ending', (world) => {
  test.each([
    ['completed', (ref) => ref.channel.seal()],
    ['stopped', (ref) => ref.stop()],
  ])('hooks run one at a time, last first, before an exit as %s', async (reason, end) => {
    const log = openLog(world.system);
    const ref = world.system.spawn(hooks, log.channel, world.here);
    await ref.ready;
    end(ref);
    expect(await ref.exited).toEqual({ reason });
    const steps = ['second', 'first'].flatMap((name) => [`${name} begins`, `${name} ends, ${reason}`]);
    expect(log.lines).toEqual(['started', 'stopping', ...steps]);
    expect([await ref.stop(), await ref.kill()]).toEqual([{ reason }, { reason }]);
  });

  test('stop finishes the queue and refuses what comes after it', async () => {
    const log = openLog(world.system);
    const ref = world.system.spawn(plain, log.channel, world.here);
    for (const n of [1, 2]) ref.channel.send(n);
    const stops = [ref.stop(), ref.stop()];
    ref.channel.send(3);
    expect(await Promise.all(stops)).toEqual([{ reason: 'stopped' }, { reason: 'stopped' }]);
    expect(log.lines).toEqual([1, 2, `${ref.name} stopped`]);
    expect(await world.deadLetters.waitFor(({ to }) => to === ref.name)).toMatchObject([{ event: 3 }]);
  });

  test('a failed source that onError takes, a daemon inbox and a late event still let it complete', async () => {
    const log = openLog(world.system);
    const ref = world.system.spawn(tolerant, log.channel, world.here);
    function* failing() {
      yield 1;
      throw new Error('the source broke');
    }
    ref.channel.attach(failing()).seal();
    expect(await ref.exited).toEqual({ reason: 'completed' });
    expect(log.lines.sort()).toEqual([1, 2, expect.stringContaining('the source broke')]);
  });

  test('an isolate that stops itself answers that call first', async () => {
    const ref = world.system.spawn(plain, undefined, world.here);
    expect([await ref.call.quit(), await ref.exited]).toEqual([undefined, { reason: 'stopped' }]);
  });

  test('stop kills at its deadline and names the isolate', async () => {
    const ref = world.system.spawn(plain, undefined, world.here);
    const { held } = await hold(world.system, ref);
    expect([await ref.stop({ timeout: 10 }), await held]).toEqual([{ reason: 'killed' }, 'ERR_ISOLATE_EXITED']);
    const reports = await world.failures.waitFor(({ isolate }) => isolate === ref.name);
    expect(reports).toMatchObject([{ error: { code: 'ERR_STOP_TIMEOUT' } }]);
  });

  test('kill skips the queue and the hooks, ends the children and spares the neighbours', async () => {
    const log = openLog(world.system);
    const ref = world.system.spawn(plain, log.channel, world.here);
    const neighbour = world.system.spawn(plain, undefined, world.there);
    const child = await ref.call.spawn(world.there);
    await hold(world.system, ref);
    ref.channel.send(1);
    expect(await ref.kill()).toEqual({ reason: 'killed' });
    expect((await child.exited).reason).toMatch(/killed|stopped/);
    expect(await world.deadLetters.waitFor(({ to }) => to === ref.name)).toMatchObject([{ count: 1 }]);
    expect([log.lines, await neighbour.call.seen()]).toEqual([[], []]);
  });

  test('a kill before setup has ended rejects ready', async () => {
    const ref = world.system.spawn(gated, world.system.open().channel, world.here);
    expect(await ref.kill()).toEqual({ reason: 'killed' });
    await expect(ref.ready).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
  });

  test('shutdown finishes the queues, runs the hooks and refuses new work', async () => {
    const { system, failures } = world.fresh();
    const log = openLog(system);
    const ref = system.spawn(plain, log.channel, world.here);
    ref.channel.send(1);
    const call = ref.call.seen();
    await Promise.all([system.shutdown(), system[Symbol.asyncDispose]()]);
    expect([await call, await ref.exited, log.lines]).toEqual([[1], { reason: 'stopped' }, [1, `${ref.name} stopped`]]);
    expect(() => system.spawn(plain)).toThrow(expect.objectContaining({ code: 'ERR_SHUT_DOWN' }));
    await expect(ref.call.seen()).rejects.toMatchObject({ code: 'ERR_ISOLATE_EXITED' });
    expect(failures.seen).toEqual([]);
  });

  if (world.here.placement === 'main') return;

  describe('with its thread', () => {
    // On a simulated thread the loop would block the whole file.
    test.skipIf(world.isSimulated)('shutdown kills an endless loop at its deadline and names the isolate', async () => {
      const { system, failures } = world.fresh();
      const out = system.open();
      const ref = system.spawn(plain, undefined, world.here);
      const call = ref.call.spin(out.channel).catch((error) => error.code);
      await out.events.next();
      await system.shutdown({ timeout: 10 });
      expect([await ref.exited, await call]).toEqual([{ reason: 'killed' }, 'ERR_ISOLATE_EXITED']);
      expect(failures.seen).toMatchObject([{ isolate: ref.name, error: { code: 'ERR_STOP_TIMEOUT' } }]);
    });

    test('process.exit fails the isolate, frees its name and leaves the placement usable', async () => {
      const options = { ...world.here, name: 'quitter' };
      const { system, failures } = world.fresh();
      const survivor = system.spawn(plain, undefined, { placement: 'main' });
      const ref = system.spawn(plain, undefined, options);
      const child = await ref.call.spawn({ placement: 'main' });
      for (const { reason } of await Promise.allSettled([ref.call.exit(7), ref.call.seen()])) {
        expect(reason).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { code: 'ERR_THREAD_DIED' } });
      }
      expect(await ref.exited).toMatchObject({ reason: 'failed', error: { message: expect.stringContaining('7') } });
      expect(await failures.waitFor(() => true)).toMatchObject([{ isolate: 'quitter' }]);
      expect(await system.spawn(plain, undefined, options).call.name()).toBe('quitter');
      expect((await child.exited).reason).toMatch(/killed|stopped/);
      expect(await survivor.call.seen()).toEqual([]);
    });
  });
});
