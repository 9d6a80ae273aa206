import { describe, expect, test, vi } from 'vitest';
import { freshGate, freshSystem, PATIENTLY } from './inspector.fixture.js';
import { gated, plain } from './isolates.js';

const named = ({ isolates }, name) => isolates.find((isolate) => isolate.name === name);
const stateOf = (system, name) => expect.poll(async () => named(await system.inspect(), name)?.state, PATIENTLY);

/** The first snapshot in which every thread answers. */
const answered = (system) =>
  vi.waitFor(async () => {
    const snapshot = await system.inspect();
    expect(snapshot.threads.filter(({ isAnswering }) => !isAnswering)).toEqual([]);
    return snapshot;
  }, PATIENTLY);

test('it describes each kind of thread, and each isolate with its parent', async () => {
  const system = freshSystem();
  const parent = system.spawn(plain, undefined, { name: 'parent', placement: 0 });
  const child = await parent.call.spawn('child', 'dedicated');
  const local = system.spawn(plain, undefined, { placement: 'main' });
  const member = system.spawnFamily(plain).get('key');
  system.open();
  child.channel.send(1);
  await Promise.all([child, local, member].map((ref) => ref.call.ping()));

  const snapshot = await answered(system);
  const kindOf = ({ thread }) => snapshot.threads.find(({ id }) => id === thread).kind;
  for (const thread of snapshot.threads) {
    expect(thread.utilization).toBeGreaterThan(0);
    expect(thread.utilization).toBeLessThanOrEqual(1);
    expect(thread.heapUsedBytes).toBeGreaterThan(1e6);
    expect(thread.blockedBy).toBeUndefined();
  }
  expect(named(snapshot, 'child')).toEqual({
    id: expect.any(String),
    name: 'child',
    parent: named(snapshot, 'parent').id,
    thread: expect.any(Number),
    state: 'running',
    queued: 0,
    handled: 2,
    // Its last turn may fall after the start of the counting.
    busyTime: expect.any(Number),
    restarts: 0,
  });
  expect(named(snapshot, 'parent').parent).toBeUndefined();
  expect(['parent', 'child', local.name].map((name) => kindOf(named(snapshot, name)))).toEqual([
    'pool',
    'dedicated',
    'main',
  ]);
  expect(snapshot.isolates.filter(({ name }) => name.includes('key'))).not.toEqual([]);
  expect(snapshot.isolates.filter(({ name }) => name.includes('inbox'))).toEqual([]);
});

test('an isolate is starting, running, stopping and then gone, and its id is not used again', async () => {
  const system = freshSystem();
  const [setup, stop] = [freshGate(), freshGate()];
  system.spawn(gated, { gate: setup.gate, at: 'setup' }, { name: 'late', placement: 0 });
  const slow = system.spawn(gated, { gate: stop.gate, at: 'stop' }, { name: 'slow', placement: 0 });
  await slow.call.ping();
  await stateOf(system, 'late').toBe('starting');
  setup.open();
  await stateOf(system, 'late').toBe('running');
  const { id } = named(await system.inspect(), 'slow');
  const stopped = slow.stop();
  await stateOf(system, 'slow').toBe('stopping');
  stop.open();
  await stopped;
  await stateOf(system, 'slow').toBeUndefined();
  await system.spawn(plain, undefined, { name: 'slow', placement: 0 }).call.ping();
  expect(named(await system.inspect(), 'slow').id).not.toBe(id);
});

test('a handler that is still waiting counts as busy, and what is behind it as queued', async () => {
  const system = freshSystem();
  const { gate, open } = freshGate();
  const ref = system.spawn(gated, { gate, at: 'handler' }, { name: 'held' });
  await ref.call.ping();
  for (let i = 0; i < 5; i++) ref.channel.send(i);
  const call = ref.call.ping();
  const held = async () => named(await system.inspect(), 'held');
  await expect.poll(held, PATIENTLY).toMatchObject({ queued: 6, handled: 2 });
  const { busyTime } = await held();
  await expect.poll(async () => (await held()).busyTime, PATIENTLY).toBeGreaterThan(busyTime);
  open();
  await call;
  await expect.poll(held, PATIENTLY).toMatchObject({ queued: 0, handled: 7 });
  expect((await held()).busyTime).toBe((await held()).busyTime);
});

test('a blocked thread is named with its culprit, and its queues still show', async () => {
  const system = freshSystem();
  const { gate, open } = freshGate();
  const [culprit, victim] = ['culprit', 'victim'].map((name) => system.spawn(plain, undefined, { name, placement: 0 }));
  await Promise.all([culprit.call.ping(), victim.call.ping()]);
  await answered(system);
  const blocked = culprit.call.block(gate);
  await expect.poll(() => gate[1], PATIENTLY).toBe(1);
  for (let i = 0; i < 7; i++) victim.channel.send(i);

  const snapshot = await system.inspect();
  const { id, thread } = named(snapshot, 'culprit');
  const described = snapshot.threads.find((other) => other.id === thread);
  expect(described).toMatchObject({ isAnswering: false, blockedBy: id });
  expect(described.heapUsedBytes).toBeGreaterThan(0);
  expect(named(snapshot, 'victim').queued).toBe(7);
  open();
  await blocked;
  expect(named(await answered(system), 'culprit').busyTime).toBeGreaterThan(0);
});

test('restarts are counted, after a throw and after the death of a thread', async () => {
  const system = freshSystem();
  system.failures.subscribe(() => {});
  system.deadLetters.subscribe(() => {});
  const options = { placement: 0, onFailure: 'restart' };
  const ref = system.spawn(plain, undefined, { ...options, name: 'phoenix' });
  const resting = system.spawn(plain, undefined, {
    ...options,
    placement: 'main',
    name: 'resting',
    restart: { minDelay: 60_000, maxDelay: 60_000 },
  });
  const phoenix = () => expect.poll(async () => named(await system.inspect(), 'phoenix'), PATIENTLY);
  await ref.call.fail('once');
  await phoenix().toMatchObject({ state: 'running', restarts: 1, handled: 1 });
  const { id, thread } = named(await system.inspect(), 'phoenix');
  await expect(ref.call.exit()).rejects.toThrow();
  await phoenix().toMatchObject({ id, state: 'running', restarts: 2, handled: 2 });
  expect((await system.inspect()).threads.map(({ id }) => id)).not.toContain(thread);
  resting.channel.send('poison');
  await stateOf(system, 'resting').toBe('restarting');
});

describe.each(['direct', 'relay'])('with %s routing', (routing) => {
  test('traffic is counted from the first inspection, for pairs that still live', async () => {
    const system = freshSystem({ routing });
    const [a, b] = ['a', 'b'].map((name, placement) => system.spawn(plain, undefined, { name, placement }));
    const inbox = system.open();
    inbox.events.subscribe(() => {});
    await a.call.call(b);
    const first = await answered(system);
    expect(first.traffic).toEqual([]);
    await a.call.send(b.channel, 3);
    await a.call.call(b);
    await b.call.send(inbox.channel, 2);
    const [idA, idB] = ['a', 'b'].map((name) => named(first, name).id);
    const toA = { from: 'main', to: idA, events: 0, calls: 2 };
    expect(new Set((await answered(system)).traffic)).toEqual(
      new Set([
        toA,
        { from: 'main', to: idB, events: 0, calls: 1 },
        { from: idA, to: idB, events: 3, calls: 1 },
        { from: idB, to: 'main', events: 2, calls: 0 },
      ]),
    );
    await b.stop();
    await expect.poll(async () => (await system.inspect()).traffic, PATIENTLY).toEqual([toA]);
  });
});

test('after a shutdown it finds only the main thread', async () => {
  const system = freshSystem();
  await system.spawn(plain).call.ping();
  const [during] = await Promise.all([system.inspect(), system.shutdown()]);
  expect(during.threads[0].kind).toBe('main');
  expect(await system.inspect()).toMatchObject({ threads: [{ id: 0 }], isolates: [], traffic: [] });
});
