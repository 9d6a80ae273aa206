import { afterEach, beforeEach, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { locally } from '../support/nodes.js';
import { stage, subject, total } from './isolates/supervised.js';
import { counter, countOf, errorOf, failedWith, recorder, restarting } from './supervision.fixture.js';

const died = failedWith({ code: 'ERR_THREAD_DIED' });

const modules = [import('./isolates/supervised.js')];

onNodesToo('thread death', modules, ({ here, there, routing, isSimulated, isCluster, fresh }) => {
  // Every death costs the start of a thread, so each test runs only in the combinations that tell the most.
  const isShared = here.placement === 0 && there.placement === 1;
  const isDedicated = here.placement === 'dedicated' && routing === 'direct';
  const on = (applies) => (applies ? test : () => {});
  const telling = on(isShared || isDedicated);
  const shared = on(isShared && routing === 'direct');
  let world: Awaited<ReturnType<typeof fresh>>;
  beforeEach(async () => {
    world = await fresh();
  });
  afterEach(() => Promise.all(world.systems.map((system) => system.shutdown())));
  const spawn = (args?, options?) => world.system.spawn(subject, args, { ...here, ...options });
  const spawnThere = (args?, options?) => world.system.spawn(subject, args, { ...there, ...options });

  /** A group takes no `node`, so in a cluster an isolate on that node makes it. */
  function spawnGroup(options, members) {
    const placed = members.map(([args, place]) => [args, locally(place)]);
    if (isCluster) return spawn(undefined, { placement: 'main' }).call.spawnGroup(options, placed);
    const group = world.system.group(options);
    return placed.map((member) => group.spawn(subject, ...member));
  }

  test('process.exit fails the isolates of that thread, and the main thread goes on', async () => {
    const watcher = spawn(undefined, { placement: 'main' });
    const ref = spawn(undefined, { placement: isShared ? 0 : 'dedicated' });
    ref.channel.send('exit');
    expect(await watcher.call.exitOf(ref)).toEqual(died);
  });

  shared('one death costs a group one restart, in whatever order its members are found dead', async () => {
    // Their tickets are used again last first, which reverses the order.
    const earlier = Array.from({ length: 6 }, () => spawn());
    for (const ref of earlier) await ref.stop();
    const members = await spawnGroup(
      { strategy: 'rest-for-one', restart: { max: 1 } },
      earlier.map(() => [undefined, here]),
    );
    await Promise.all(members.map((member) => member.ready));
    await errorOf(members[0].call.failInCall('exit'));
    const helper = spawnThere();
    const exits = members.map((member) => member.call.exitOf(helper));
    await helper.stop();
    expect(await Promise.all(exits)).toEqual(members.map(() => ({ reason: 'stopped' })));
  });

  telling('a restarted isolate keeps its ref, name, sources and the channels in its arguments', async () => {
    const out = recorder(world.system);
    const ref = spawn({ out: out.channel, log: out.channel }, { ...restarting(), name: 'phoenix' });
    const input = await spawnThere().call.relayTo(ref.channel);
    const other = recorder(world.system);
    await ref.call.attachEndless(other.channel);
    await other.until('first');
    input.send(1);
    await out.until(1);
    const error = await errorOf(ref.call.failInCall('exit'));
    expect(error).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { code: 'ERR_THREAD_DIED' } });
    expect(await (await world.system.lookup(subject, 'phoenix')).call.seen()).toEqual([]);
    input.send(2);
    input.seal();
    ref.channel.seal();
    expect(await ref.exited).toEqual({ reason: 'completed' });
    expect(await out.all()).toEqual(['it start', 1, 'it start', 2, 'it completed']);
    expect(await other.all()).toEqual(['first', 'ERR_SOURCE_CUT']);
  });

  on(isShared && (routing === 'relay' || isCluster))(
    'deaths in setup and in the hooks of a restart spend the budget',
    async () => {
      const runs = counter();
      const out = recorder(world.system);
      const args = { runs, out: out.channel, inSetup: { 1: 'exit' }, inHook: { 2: 'exit' } };
      const ref = spawn(args, restarting({ max: 2 }));
      await world.failures.waitFor(({ isolate }) => isolate === ref.name);
      expect(await ref.call.run()).toBe(2);
      ref.channel.send('handler');
      await world.failures.waitFor(({ isolate, error }) => isolate === ref.name && error.code === 'ERR_THREAD_DIED', 2);
      expect(await ref.call.run()).toBe(3);
      ref.channel.send('exit');
      expect([await ref.exited, countOf(runs), await out.all()]).toEqual([died, 3, ['ERR_SOURCE_CUT']]);
    },
  );

  shared('each policy applies, the children stop, and other threads go on', async () => {
    const log = recorder(world.system);
    const [bystander, parent] = [spawnThere(), spawnThere()];
    const plain = spawn({ log: log.channel }, { name: 'plain' });
    const resuming = spawn(undefined, { onFailure: 'resume' });
    const restarted = await bystander.call.spawn({ runs: counter() }, { ...here, ...restarting() });
    const escalating = await parent.call.spawn(undefined, { ...here, onFailure: 'escalate' });
    const orphan = await plain.call.spawn(undefined, { ...there, ...restarting() });
    const nested = await plain.call.spawn(undefined, { ...here, ...restarting() });
    await Promise.all([resuming, restarted, escalating, orphan, nested].map((ref) => ref.ready));
    bystander.channel.send('state');
    plain.channel.send('exit');
    expect(await plain.exited).toEqual(died);
    await spawnThere(undefined, { name: 'plain' }).ready;
    expect([await resuming.exited, await escalating.exited]).toEqual([died, died]);
    // A child that was given a node is restarted by that node, until it hears that the parent has gone.
    expect(await nested.exited).toEqual(isCluster ? { reason: 'stopped' } : died);
    expect(await parent.exited).toMatchObject({ error: { code: 'ERR_CHILD_FAILED', cause: died.error } });
    expect(await orphan.exited).toEqual({ reason: 'stopped' });
    expect([await restarted.call.run(), await bystander.call.seen()]).toEqual([2, ['state']]);
    expect(await spawn().call.exitOf(plain)).toEqual(died);
    expect(await log.all()).not.toContain('it failed');
  });

  shared('every event is handled once or counted as lost', async () => {
    const out = recorder(world.system);
    const ref = world.system.spawn(stage, out.channel, { ...here, ...restarting() });
    const events = Array.from({ length: 10_000 }, (_, n) => (n === 100 ? 'exit' : n));
    ref.channel.attach(events.values()).seal();
    const seen = await out.all();
    const letters = await world.deadLetters.waitFor(({ to }) => to === ref.name);
    expect(seen).toEqual([...new Set(seen)].filter(Number.isInteger).sort((a, b) => a - b));
    expect(seen.length + letters.reduce((sum, { count }) => sum + count, 0)).toBe(events.length);
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });

  shared('a parent that dies in the middle of a spawn leaves no child, name or hold behind', async () => {
    const out = recorder(world.system);
    const refs = world.system.open();
    const options = { ...there, ...restarting(), name: 'orphan' };
    await errorOf(spawn().call.spawnThenExit({ out: out.channel }, options, refs.channel));
    const child = await refs.events.next();
    expect((await child.exited).reason).toMatch(/stopped|failed/);
    expect((await out.all()).filter((entry) => entry !== 'ERR_SOURCE_CUT')).toEqual([]);
    await spawnThere(undefined, { name: 'orphan' }).ready;
  });

  shared('isolates spawned onto a dying thread fail or run, and never hang', async () => {
    const victim = spawn();
    await victim.ready;
    victim.channel.send('exit');
    const [plain, restarted] = [spawn(), spawn(undefined, { ...restarting(), name: 'newcomer' })];
    await victim.exited;
    const outcome = await plain.call.echo('alive').catch((error) => error.cause.code);
    expect(outcome).toMatch(/^(alive|ERR_THREAD_DIED)$/);
    expect(await restarted.call.echo('alive')).toBe('alive');
    expect(await (await world.system.lookup(subject, 'newcomer')).stop()).toEqual({ reason: 'stopped' });
  });

  shared('a death during the backoff still ends in one new run', async () => {
    const ref = spawn({ runs: counter() }, restarting({ minDelay: 100 }));
    const victim = spawn();
    ref.channel.send('handler');
    await world.failures.waitFor(({ isolate }) => isolate === ref.name);
    victim.channel.send('exit');
    await victim.exited;
    expect(await ref.call.run()).toBeGreaterThan(1);
    expect(await ref.stop()).toEqual({ reason: 'stopped' });
  });

  shared('a source that dies with its restarting receiver still reaches it as an error', async () => {
    const out = recorder(world.system);
    const ref = world.system.spawn(total, out.channel, { ...here, ...restarting() });
    const feeder = spawn();
    await Promise.all([ref.ready, feeder.call.attachEndless(ref.channel)]);
    ref.channel.seal();
    feeder.channel.send('exit');
    expect(await out.all()).toEqual(['ERR_SOURCE_CUT']);
  });

  shared('the calls and attachments of a dead thread are settled both ways', async () => {
    const [out, other] = [recorder(world.system), spawnThere()];
    const ref = spawn();
    await ref.call.attachEndless(out.channel);
    await out.until('first');
    const released = new Promise((resolve) => {
      ref.channel.attach({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}), return: resolve }) });
    });
    const calls = [ref.call.failInCall('exit'), ref.call.echo(1)].map(errorOf);
    await ref.exited;
    calls.push(errorOf(other.call.ask(ref)));
    for (const error of await Promise.all(calls)) {
      expect(error).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { code: 'ERR_THREAD_DIED' } });
    }
    await released;
    expect(await out.all()).toEqual(['first', 'ERR_SOURCE_CUT']);
  });

  shared('a group restarts its members on other threads too', async () => {
    const members = [there, here, there, here].map((place) => [{ runs: counter() }, place]);
    const refs = await spawnGroup({ strategy: 'rest-for-one', restart: { minDelay: 0, max: 1 } }, members);
    const runs = () => Promise.all(refs.map((ref) => ref.call.run()));
    await runs();
    await errorOf(refs[1].call.failInCall('exit'));
    await refs[1].call.run();
    expect(await runs()).toEqual([1, 2, 2, 2]);
  });

  // Needs a real thread: blocking a simulated one would block the test.
  on(!isSimulated && routing === 'direct' && (isShared || isDedicated))(
    'a kill of a blocked isolate ends its thread and is final',
    async () => {
      const signals = recorder(world.system);
      const neighbour = spawn({ runs: counter() }, { ...restarting(), ...(isDedicated && there) });
      const blocked = spawn(undefined, restarting());
      await neighbour.ready;
      const call = errorOf(blocked.call.block(signals.channel));
      await signals.until('blocking');
      expect(await (isDedicated ? blocked.kill() : blocked.stop({ timeout: 1 }))).toEqual({ reason: 'killed' });
      expect([(await call).code, await neighbour.call.run()]).toEqual(['ERR_ISOLATE_EXITED', isDedicated ? 1 : 2]);
    },
  );
});
