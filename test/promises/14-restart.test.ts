import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { locally } from '../support/nodes.js';
import { listener, slowStarter, stage, strict, subject, total } from './isolates/supervised.js';
import {
  counter,
  countOf,
  errorOf,
  failedWith,
  recorder,
  restarting,
  runsEveryVariation,
} from './supervision.fixture.js';

const FOR_EVER = { minDelay: 1e9, maxDelay: 1e9 };

onNodesToo('restart', [import('./isolates/supervised.js')], (world) => {
  const spawn = (args?, restart?, options?) =>
    world.system.spawn(subject, args, { ...world.here, ...restarting(restart), ...options });
  const spawnThere = (args?) => world.system.spawn(subject, args, world.there);
  const failuresOf = (ref, count?) => world.failures.waitFor(({ isolate }) => isolate === ref.name, count);
  const lettersTo = (ref, count?) => world.deadLetters.waitFor(({ to }) => to === ref.name, count);

  test('setup runs again behind the same ref, name, channel and mailbox', async () => {
    const log = recorder(world.system);
    const ref = spawn({ log: log.channel, runs: counter() }, {}, { name: 'phoenix' });
    for (const event of [1, 'handler', 2, 3]) ref.channel.send(event);
    expect([await ref.call.seen(), await ref.call.run()]).toEqual([[2, 3], 2]);
    expect(await (await world.system.lookup(subject, 'phoenix')).call.run()).toBe(2);
    expect(await lettersTo(ref)).toMatchObject([{ event: 'handler', count: 1 }]);
    expect(await failuresOf(ref)).toMatchObject([{ error: { message: 'handler' } }]);
    ref.channel.seal();
    expect(await ref.exited).toEqual({ reason: 'completed' });
    expect(await log.all()).toEqual(['it start', 'it failed', 'it start', 'it completed']);
  });

  test('a sealed pipeline runs whole through restarts of its stage', async () => {
    const out = recorder(world.system);
    const ref = world.system.spawn(stage, out.channel, { ...world.here, ...restarting() });
    ref.channel.attach([1, 'handler', 2, 'handler', 3, 'handler']).seal();
    expect(await out.all()).toEqual([2, 4, 6]);
    expect(await ref.exited).toEqual({ reason: 'completed' });
  });

  if (!runsEveryVariation(world)) return;

  test.each(['timer', 'floating'])(
    'a %s error restarts it; calls under way reject, queued ones wait',
    async (fault) => {
      const ref = spawn({ runs: counter() });
      const [error, run] = await Promise.all([errorOf(ref.call.failInCall(fault)), ref.call.run()]);
      expect([error, run]).toMatchObject([{ code: 'ERR_ISOLATE_EXITED', cause: { message: fault } }, 2]);
    },
  );

  test('it stops the children, frees their names and closes the inboxes', async () => {
    const ref = spawn();
    const options = { ...world.there, ...restarting(), name: 'ward' };
    const child = await ref.call.spawn(undefined, options);
    await child.ready;
    const inbox = await ref.call.open();
    ref.channel.send('handler');
    await (await ref.call.spawn(undefined, options)).ready;
    expect([await child.exited, inbox.isSealed]).toEqual([{ reason: 'stopped' }, true]);
  });

  test('each run gets the arguments as they were at spawn', async () => {
    const list = ['first'];
    const ref = spawn({ list });
    list.push('late');
    expect(await ref.call.mutateArgs()).toBe(2);
    ref.channel.send('handler');
    expect(await ref.call.mutateArgs()).toBe(2);
  });

  test('a failed setup is retried, and calls wait for the one that succeeds', async () => {
    const ref = world.system.spawn(slowStarter, counter(), { ...world.here, ...restarting() });
    expect(await ref.call.run()).toBe(3);
    const sync = spawn({ runs: counter(), inSetup: { 1: 'handler', 2: 'handler' } });
    expect(await sync.call.run()).toBe(3);
  });

  test('a hook that fails does not prevent the restart', async () => {
    const ref = spawn({ runs: counter(), inHook: { 1: 'asyncHandler' } });
    ref.channel.send('handler');
    expect(await ref.call.run()).toBe(2);
  });

  test('a taken name is not retried', async () => {
    await spawn(undefined, {}, { name: 'taken' }).ready;
    const second = await spawnThere().call.spawn(undefined, { ...world.here, ...restarting(FOR_EVER), name: 'taken' });
    expect(await second.exited).toEqual(failedWith({ code: 'ERR_NAME_TAKEN' }));
  });

  test.each([0, 2])('one more failure than a max of %i is final, and each is reported once', async (max) => {
    const runs = counter();
    const ref = spawn({ runs }, { max });
    for (let n = 0; n < max; n++) ref.channel.send('handler');
    ref.channel.send('asyncHandler');
    ref.channel.send('queued');
    const error = await errorOf(ref.call.run());
    expect(error).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { message: 'asyncHandler' } });
    expect([await ref.exited, countOf(runs)]).toEqual([failedWith({ message: 'asyncHandler' }), max + 1]);
    expect([(await failuresOf(ref, max + 1)).length, (await lettersTo(ref, max + 2)).length]).toEqual([
      max + 1,
      max + 2,
    ]);
  });

  test('failures further apart than the period do not add up', async () => {
    const ref = spawn({ runs: counter() }, { max: 1, within: 1, minDelay: 5 });
    for (let n = 0; n < 3; n++) ref.channel.send('handler');
    expect(await ref.call.run()).toBe(4);
  });

  test('maxDelay caps the backoff', async () => {
    const ref = spawn({ runs: counter() }, { max: 30, minDelay: 1, maxDelay: 1 });
    for (let n = 0; n < 25; n++) ref.channel.send('handler');
    expect(await ref.call.run()).toBe(26);
  });

  test.each(['stopped', 'killed'])('it keeps its name during the backoff, and can be %s there', async (reason) => {
    const runs = counter();
    const out = recorder(world.system);
    const ref = spawn({ runs, out: out.channel }, FOR_EVER, { name: `resting ${reason}` });
    ref.channel.send('handler');
    await failuresOf(ref);
    expect((await world.system.lookup(subject, ref.name))?.name).toBe(ref.name);
    expect(await (reason === 'stopped' ? ref.stop() : ref.kill())).toEqual({ reason });
    expect([countOf(runs), await out.all()]).toEqual([1, ['ERR_SOURCE_CUT']]);
  });

  test('a kill during the backoff settles what was waiting', async () => {
    const ref = spawn(undefined, FOR_EVER);
    ref.channel.send('handler');
    await failuresOf(ref);
    ref.channel.send('queued');
    const [error] = await Promise.all([errorOf(ref.call.run()), ref.kill()]);
    expect(error.code).toBe('ERR_ISOLATE_EXITED');
    expect((await lettersTo(ref, 2)).map(({ event }) => event)).toEqual(['handler', 'queued']);
  });

  test('a stop finishes the queue, through the restarts that this takes', async () => {
    const out = recorder(world.system);
    const ref = spawn({ out: out.channel });
    for (const event of [1, 'handler', 2, 'handler', 3]) ref.channel.send(event);
    expect([await ref.stop(), await out.all()]).toEqual([{ reason: 'stopped' }, [1, 2, 3]]);
  });

  test('the scope of a run is disposed of', async () => {
    const ref = world.system.spawn(listener, counter(), { ...world.here, ...restarting() });
    ref.channel.send('handler');
    expect(await ref.call.bump()).toBe(1);
    await ref.stop();
  });

  test.each(['it', 'its child'])('what %s attached to its channel spares the next run', async (who) => {
    const child = who === 'it' ? undefined : world.there;
    const ref = world.system.spawn(strict, child, { ...world.here, ...restarting({ max: 1 }) });
    await ref.call.feed();
    ref.channel.send('handler');
    await ref.call.feed();
    expect(await ref.stop()).toEqual({ reason: 'stopped' });
  });

  test('a child that feeds its channel ends with each run, and the next run hears the next child', async () => {
    const out = recorder(world.system);
    const ref = spawn({ out: out.channel, runs: counter() });
    for (const run of [1, 2, 3]) {
      const child = await ref.call.spawnReporter(world.there);
      child.channel.send(run);
      await out.until(run);
      expect([await ref.call.run(), await ref.call.seen()]).toEqual([run, [run]]);
      ref.channel.send('handler');
      expect(await child.exited).toEqual({ reason: 'stopped' });
    }
    ref.channel.seal();
    expect([await ref.exited, await out.all()]).toEqual([{ reason: 'completed' }, [1, 2, 3]]);
  });

  test("a restart does not turn a source's error into a whole result", async () => {
    const out = recorder(world.system);
    const ref = world.system.spawn(total, out.channel, { ...world.here, ...restarting() });
    const broken = function* () {
      yield 1;
      throw new Error('broken');
    };
    ref.channel.attach(broken()).seal();
    expect(await out.all()).toEqual([expect.stringMatching(/^(ERR_SOURCE_CUT|broken)$/)]);
  });

  test.each(['stopped', 'killed'])('one that is %s is not restarted', async (reason) => {
    const runs = counter();
    const ref = spawn({ runs });
    await ref.ready;
    expect([await (reason === 'stopped' ? ref.stop() : ref.kill()), countOf(runs)]).toEqual([{ reason }, 1]);
  });

  test('a sealed channel in the arguments stays open, and sees one error on the final failure', async () => {
    const out = recorder(world.system);
    const ref = world.system.spawn(stage, out.channel, { ...world.here, ...restarting({ max: 1 }) });
    const all = out.all();
    ref.channel.attach([1, 'handler', 2, 'handler', 3]).seal();
    expect(await all).toEqual([2, 4, expect.stringMatching(/^(ERR_SOURCE_CUT|handler)$/)]);
  });

  test("a child reports to its parent's own channel across restarts", async () => {
    const out = recorder(world.system);
    const parent = spawnThere({ out: out.channel });
    const child = await parent.call.spawnReporter({ ...world.here, ...restarting() });
    for (const event of [1, 'handler', 2]) child.channel.send(event);
    await out.until(2);
    expect(await parent.call.seen()).toEqual([1, 2]);
  });

  test('a parent completes although a restarting child holds its channel', async () => {
    const parent = spawnThere();
    const child = await parent.call.spawnReporter({ ...world.here, ...restarting() });
    child.channel.send('handler');
    await child.call.seen();
    parent.channel.seal();
    expect([await parent.exited, await child.exited]).toEqual([{ reason: 'completed' }, { reason: 'completed' }]);
  });

  test('a source attached to it goes on; one it attached to another channel is cut', async () => {
    const out = recorder(world.system);
    const ref = spawn();
    const input = await spawnThere().call.relayTo(ref.channel);
    await ref.call.attachEndless(out.channel);
    await out.until('first');
    for (const event of [1, 'handler', 2]) input.send(event);
    expect(await out.all()).toEqual(['first', 'ERR_SOURCE_CUT']);
    input.seal();
    ref.channel.seal();
    expect(await ref.exited).toEqual({ reason: 'completed' });
    expect((await lettersTo(ref)).map(({ event }) => event)).toEqual(['handler']);
  });

  test('an escalation restarts the parent and stops the siblings', async () => {
    const parent = spawn({ runs: counter() });
    const sibling = await parent.call.spawn(undefined, world.there);
    const child = await parent.call.spawn(undefined, { ...world.there, onFailure: 'escalate' });
    child.channel.send('handler');
    expect(await failuresOf(parent)).toMatchObject([{ error: { code: 'ERR_CHILD_FAILED' } }]);
    expect([await parent.call.run(), await sibling.exited]).toEqual([2, { reason: 'stopped' }]);
  });

  test('a parent that stops takes along a child that is backing off', async () => {
    const parent = spawnThere();
    const child = await parent.call.spawn(undefined, { ...world.here, ...restarting(FOR_EVER) });
    child.channel.send('handler');
    await failuresOf(child);
    expect([await parent.stop(), await child.exited]).toEqual([{ reason: 'stopped' }, { reason: 'stopped' }]);
  });

  async function group(strategy, restart?) {
    const log = recorder(world.system);
    const members = [world.there, world.here, world.there].map((place, label) => [
      { label, log: log.channel, runs: counter() },
      locally(place),
    ]);
    const refs = await spawnThere().call.spawnGroup({ strategy, restart: { minDelay: 0, ...restart } }, members);
    const runs = () => Promise.all(refs.map((ref) => ref.call.run()));
    await runs();
    const fail = (index) => {
      refs[index].channel.send('handler');
      return refs[index].call.run();
    };
    return { refs, log, runs, fail };
  }

  test.each([
    ['one-for-all', [2, 2, 2], ['0 stopped', '1 failed', '2 stopped']],
    ['rest-for-one', [1, 2, 2], ['1 failed', '2 stopped']],
  ])('%s restarts the right members, whose hooks see stopped', async (strategy, expected, hooks) => {
    const { refs, log, runs, fail } = await group(strategy);
    await fail(1);
    expect(await runs()).toEqual(expected);
    for (const ref of refs) ref.channel.seal();
    expect((await log.all()).filter((line) => !/start|completed/.test(line)).sort()).toEqual(hooks);
    expect(world.failures.seen.map(({ isolate }) => isolate)).toEqual([refs[1].name]);
  });

  test.each(['one-for-all', 'rest-for-one'])('%s has one budget, and then every member ends', async (strategy) => {
    const { refs, fail } = await group(strategy, { max: 2 });
    await fail(0);
    await fail(1);
    expect((await errorOf(fail(2))).code).toBe('ERR_ISOLATE_EXITED');
    const exits = await Promise.all(refs.map((ref) => ref.exited));
    expect(exits).toEqual([{ reason: 'stopped' }, { reason: 'stopped' }, failedWith({ message: 'handler' })]);
  });

  test('members that fail at once all come back, and one that has left stays away', async () => {
    const { refs, fail } = await group('one-for-all');
    await refs[2].stop();
    for (const run of await Promise.all([fail(0), fail(1)])) expect(run).toBeGreaterThan(1);
    expect((await errorOf(refs[2].call.run())).code).toBe('ERR_ISOLATE_EXITED');
  });

  test('a member that is restarted with its group loses no event', async () => {
    const out = recorder(world.system);
    const members = world.system.group({ strategy: 'one-for-all', restart: { minDelay: 0 } });
    const breaker = members.spawn(subject, undefined, locally(world.there));
    const busy = members.spawn(stage, out.channel, locally(world.here));
    const numbers = Array.from({ length: 2000 }, (_, n) => n);
    await Promise.all([breaker.ready, busy.ready]);
    for (const n of numbers) {
      if (n === 100) breaker.channel.send('handler');
      busy.channel.send(n);
    }
    await breaker.call.seen();
    busy.channel.seal();
    expect(await out.all()).toEqual(numbers.map((n) => n * 2));
  });
});
