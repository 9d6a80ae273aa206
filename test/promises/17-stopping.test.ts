import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { heard } from '../support/nodes.js';
import { hold, range } from './isolates/overload.js';
import { createLog, entriesOf, member } from './isolates/stopping.js';

const STOPPED = { reason: 'stopped' };
const KILLED = { reason: 'killed' };
const codeOf = (call) => call.catch((error) => error.code);
const timedOut = (ref) => ({
  isolate: ref.name,
  error: expect.objectContaining({ code: 'ERR_STOP_TIMEOUT', message: expect.stringContaining(ref.name) }),
});

onNodesToo('promise 17: stopping', [import('./isolates/overload.js'), import('./isolates/stopping.js')], (world) => {
  /** A parent, its child and its grandchild, with the ids 1 to 3. */
  async function spawnLine(system) {
    const log = createLog();
    const parent = system.spawn(member, { id: 1, log }, world.here);
    const child = await parent.call.spawn(2, world.there);
    return { log, parent, child, grandchild: await child.call.spawn(3, world.here) };
  }

  // A stop gives up on a tree that is still at work after 16 rounds and a second, which 100 hops between nodes may take.
  const hops = world.isCluster ? 10 : 100;

  test.each(['stop', 'shutdown'])('%s lets isolates finish an exchange, then ends children first', async (how) => {
    const { system, failures, deadLetters } = how === 'stop' ? world : await world.fresh();
    const { log, parent, child, grandchild } = await spawnLine(system);
    child.channel.send({ left: hops, to: parent.channel });
    const asked = child.call.ask(grandchild);
    await (how === 'stop' ? parent.stop() : system.shutdown());
    expect(entriesOf(log)).toEqual([...range(1, hops + 1).reverse(), -3, -2, -1]);
    expect(await asked).toBe(3);
    expect(await Promise.all([parent.exited, child.exited, grandchild.exited])).toEqual([STOPPED, STOPPED, STOPPED]);
    expect([failures.seen, deadLetters.seen]).toEqual([[], []]);
  });

  test('stop lets siblings finish an exchange that their parent has no part in', async () => {
    const log = createLog();
    const parent = world.system.spawn(member, { id: 1, log }, { placement: 'main' });
    const [left, right] = [await parent.call.spawn(2, world.here), await parent.call.spawn(2, world.there)];
    left.channel.send({ left: hops, to: right.channel });
    expect([await parent.stop(), entriesOf(log)]).toEqual([STOPPED, [...range(1, hops + 1).reverse(), -2, -2, -1]]);
  });

  // Needs real time: it polls on a real timer, during which a virtual clock would jump to the stop's deadline.
  const inRealTime = world.isSimulated ? () => {} : test;
  inRealTime('a stopping isolate and its descendants refuse events, sources and calls from outside', async () => {
    const { log, parent, child } = await spawnLine(world.system);
    const outsider = world.system.spawn(member, { id: 9, log: createLog() }, world.there);
    const gate = await hold(world.system, parent);
    const stopped = parent.stop();
    expect(await codeOf(parent.call.id())).toBe('ERR_ISOLATE_EXITED');
    // The order to stop takes a moment to reach a descendant.
    await expect.poll(() => codeOf(child.call.id()), { interval: 1, timeout: 4000 }).toBe('ERR_ISOLATE_EXITED');
    for (const ref of [parent, child]) {
      // Other nodes hear of a stop a moment later.
      await heard(world, async () => expect(await codeOf(outsider.call.ready(ref))).toBe('ERR_CHANNEL_CLOSED'));
      ref.channel.send(7);
      ref.channel.attach([8]);
      expect(await codeOf(ref.call.id())).toBe('ERR_ISOLATE_EXITED');
      expect(await codeOf(outsider.call.ask(ref))).toBe('ERR_ISOLATE_EXITED');
    }
    gate.seal();
    expect([await stopped, entriesOf(log)]).toEqual([STOPPED, [-3, -2, -1]]);
    const letters = await world.deadLetters.waitFor(({ to }) => [parent.name, child.name].includes(to), 4);
    expect(letters.map(({ reason }) => reason)).toEqual(Array(4).fill('stopping'));
  });

  test('stop flushes an attached array, also before setup has run', async () => {
    const log = createLog();
    const ref = world.system.spawn(member, { id: 1, log }, { ...world.here, mailbox: { highWaterMark: 4 } });
    ref.channel.attach(range(0, 200));
    expect([await ref.stop(), entriesOf(log)]).toEqual([STOPPED, [...range(0, 200), -1]]);
  });

  test('a hook that hangs is killed at the deadline, and named', async () => {
    const log = createLog();
    const ref = world.system.spawn(member, { id: 1, log, hook: 'hangs' }, world.here);
    await ref.ready;
    expect(await ref.stop({ timeout: 20 })).toEqual(KILLED);
    expect(await world.failures.waitFor(({ isolate }) => isolate === ref.name)).toEqual([timedOut(ref)]);
  });

  test('a kill cuts short a stop that has no deadline', async () => {
    const log = createLog();
    const ref = world.system.spawn(member, { id: 1, log }, world.here);
    await hold(world.system, ref);
    ref.channel.send(5);
    expect(await Promise.all([ref.stop({ timeout: Infinity }), ref.kill()])).toEqual([KILLED, KILLED]);
    expect(entriesOf(log)).toEqual([]);
  });

  async function spawnSpinning(system, options) {
    const ref = system.spawn(member, { id: 1, log: createLog() }, options);
    const out = system.open();
    const call = codeOf(ref.call.spin(out.channel));
    await out.events.next();
    return { ref, call };
  }

  // Needs a real thread: an endless loop on a simulated one would block the test.
  if (world.isCluster || (world.here.placement === 'dedicated' && !world.isSimulated)) {
    test('kill ends an endless loop on a dedicated thread, and reports no failure', async () => {
      const { ref, call } = await spawnSpinning(world.system, { ...world.here, placement: 'dedicated' });
      expect([await ref.kill(), await call]).toEqual([KILLED, 'ERR_ISOLATE_EXITED']);
      expect(world.failures.seen.filter(({ isolate }) => isolate === ref.name)).toEqual([]);
    });
  }

  if (world.here.placement !== 0 || world.there.placement !== 1 || world.routing !== 'direct') return;

  test('one stuck isolate does not cost the others their hooks', async () => {
    const { system, failures } = await world.fresh();
    const log = createLog();
    const [stuck, ...others] = [world.here, world.here, world.there].map((options, n) =>
      system.spawn(member, { id: n + 1, log }, options),
    );
    await Promise.all([hold(system, stuck), ...others.map((ref) => ref.ready)]);
    // The others get the last fifth of the time, and in a cluster the order has further to go.
    await system.shutdown({ timeout: world.isCluster ? 3000 : 1500 });
    expect(entriesOf(log).sort()).toEqual([-2, -3]);
    expect(failures.seen).toEqual([timedOut(stuck)]);
  });

  // Needs a real thread, for the same reason.
  if (world.isSimulated) return;

  test('a shared thread that does not answer by the deadline is ended, and its neighbours restart', async () => {
    const { system, failures } = await world.fresh();
    const neighbour = system.spawn(member, { id: 2, log: createLog() }, { ...world.here, onFailure: 'restart' });
    await neighbour.ready;
    const { ref, call } = await spawnSpinning(system, world.here);
    expect([await ref.stop({ timeout: 10 }), await call]).toEqual([KILLED, 'ERR_ISOLATE_EXITED']);
    expect(await failures.waitFor(({ isolate }) => isolate === ref.name)).toEqual([timedOut(ref)]);
    const reports = await failures.waitFor(({ isolate }) => isolate === neighbour.name);
    expect([reports[0].error.code, await neighbour.call.id()]).toEqual(['ERR_THREAD_DIED', 2]);
  });
});
