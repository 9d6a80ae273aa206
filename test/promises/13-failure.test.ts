import { expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { subject } from './isolates/supervised.js';
import {
  counter,
  countOf,
  errorOf,
  failedWith,
  recorder,
  restarting,
  runsEveryVariation,
} from './supervision.fixture.js';

const faults = ['handler', 'asyncHandler', 'timer', 'immediate', 'tick', 'floating', 'floatingLater'];

const endings = {
  completed: (ref) => ref.channel.seal(),
  stopped: (ref) => ref.stop(),
  killed: (ref) => ref.kill(),
  failed: (ref) => ref.channel.send('handler'),
};

onNodesToo('failure', [import('./isolates/supervised.js')], (world) => {
  const isDedicated = world.here.placement === 'dedicated';
  const kinds = runsEveryVariation(world) ? [...faults, 'subscriber'] : ['floating'];
  const spawn = (args?, options?) => world.system.spawn(subject, args, { ...world.here, ...options });
  const spawnThere = (args?, options?) => world.system.spawn(subject, args, { ...world.there, ...options });
  const failuresOf = (ref, count?) => world.failures.waitFor(({ isolate }) => isolate === ref.name, count);
  const lettersTo = (ref, count?) => world.deadLetters.waitFor(({ to }) => to === ref.name, count);

  test.each(kinds)('an error in %s fails that isolate alone', async (fault) => {
    const neighbour = isDedicated ? spawnThere() : spawn();
    const ref = spawn();
    neighbour.channel.send('state');
    ref.channel.send(fault);
    expect(await ref.exited).toEqual(failedWith({ message: fault }));
    await failuresOf(ref);
    expect(await neighbour.call.seen()).toEqual(['state']);
    expect(world.failures.seen).toMatchObject([{ isolate: ref.name, error: { message: fault } }]);
  });

  // On the main thread, an error that lost its owner would end the test run itself.
  if (world.here.placement === 0 && runsEveryVariation(world)) {
    test('an error in a microtask fails that isolate alone', async () => {
      const [ref, neighbour] = [spawn(), spawn()];
      ref.channel.send('microtask');
      expect(await neighbour.call.exitOf(ref)).toEqual(failedWith({ message: 'microtask' }));
    });
  }

  test("'stop' runs the hooks, makes dead letters of the queue and rejects calls with the cause", async () => {
    const log = recorder(world.system);
    const ref = spawn({ log: log.channel });
    for (const event of [1, 'handler', 2, 3]) ref.channel.send(event);
    expect(await errorOf(ref.call.seen())).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { message: 'handler' } });
    expect((await lettersTo(ref, 3)).map(({ event }) => event).sort()).toEqual([2, 3, 'handler']);
    expect(await log.until('it failed')).toContain('it start');
  });

  test("'resume' keeps the state through every kind of error, and emits each", async () => {
    const ref = spawn(undefined, { onFailure: 'resume' });
    for (const [index, fault] of faults.entries()) {
      ref.channel.send(fault);
      ref.channel.send(index);
      await failuresOf(ref, index + 1);
    }
    expect([await ref.call.seen(), await ref.call.survived()]).toEqual([[...faults.keys()], faults]);
    expect((await lettersTo(ref, 2)).map(({ event }) => event)).toEqual(['handler', 'asyncHandler']);
    expect(await ref.stop()).toEqual({ reason: 'stopped' });
  });

  if (!runsEveryVariation(world)) return;

  test("a failed setup ends an isolate under 'resume'", async () => {
    const ref = spawn({ runs: counter(), inSetup: { 1: 'handler' } }, { onFailure: 'resume' });
    await expect(ref.ready).rejects.toThrow('handler');
    expect(await ref.exited).toEqual(failedWith({ message: 'handler' }));
  });

  test.each(['timer', 'floating'])("a child's %s error in setup is not its parent's", async (fault) => {
    const parent = spawn();
    const child = await parent.call.spawn({ runs: counter(), inSetup: { 1: fault } }, world.here);
    expect(await child.exited).toEqual(failedWith({ message: fault }));
    expect(await parent.stop()).toEqual({ reason: 'stopped' });
  });

  test("a method's stray error fails the callee and rejects the call under way", async () => {
    const ref = spawn();
    const error = await errorOf(ref.call.failInCall('floating'));
    expect(error).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { message: 'floating' } });
  });

  test("a parent's failure stops its descendants first", async () => {
    const log = recorder(world.system);
    const parent = spawn({ log: log.channel, label: 'parent' });
    const child = await parent.call.spawn({ log: log.channel, label: 'child' }, world.there);
    const grandchild = await child.call.spawn(undefined, { ...world.here, ...restarting() });
    await grandchild.ready;
    parent.channel.send('handler');
    await parent.exited;
    expect([child.channel.isSealed, grandchild.channel.isSealed]).toEqual([true, true]);
    expect([await child.exited, await grandchild.exited]).toEqual([{ reason: 'stopped' }, { reason: 'stopped' }]);
    expect(await log.all()).toEqual(expect.arrayContaining(['child stopped', 'parent failed']));
  });

  test("'escalate' fails each ancestor in turn, with the chain of causes", async () => {
    const top = spawn();
    const middle = await top.call.spawn(undefined, { ...world.there, onFailure: 'escalate' });
    const leaf = await middle.call.spawn(undefined, { ...world.here, onFailure: 'escalate' });
    leaf.channel.send('timer');
    expect(await top.exited).toMatchObject({
      reason: 'failed',
      error: { code: 'ERR_CHILD_FAILED', cause: { code: 'ERR_CHILD_FAILED', cause: { message: 'timer' } } },
    });
    expect(await leaf.exited).toEqual(failedWith({ message: 'timer' }));
  });

  test("a parent under 'resume' survives an escalation", async () => {
    const parent = spawn(undefined, { onFailure: 'resume' });
    const child = await parent.call.spawn(undefined, { ...world.there, onFailure: 'escalate' });
    child.channel.send('handler');
    await failuresOf(parent);
    expect(await parent.call.survived()).toEqual([expect.stringContaining(child.name)]);
  });

  test.each(['completed', 'stopped', 'killed'])("'escalate' spares the parent of a %s child", async (reason) => {
    const parent = spawn();
    const child = await parent.call.spawn(undefined, { ...world.there, onFailure: 'escalate' });
    endings[reason](child);
    expect(await parent.call.exitOf(child)).toEqual({ reason });
    expect(await parent.stop()).toEqual({ reason: 'stopped' });
  });

  test("'escalate' from the program's own child is reported", async () => {
    const ref = spawn(undefined, { onFailure: 'escalate' });
    ref.channel.send('handler');
    expect(await failuresOf(ref)).toMatchObject([{ error: { message: 'handler' } }]);
    expect(await ref.exited).toEqual(failedWith({ message: 'handler' }));
  });

  test.each([...Object.keys(endings), 'restarted'])('%s: the signal aborts, and leftovers are dead', async (how) => {
    const witness = counter();
    const receiver = spawnThere();
    const ref = spawn(undefined, how === 'restarted' ? restarting() : {});
    await ref.call.leaveBehind(witness, receiver.channel);
    (endings[how] ?? endings.failed)(ref);
    expect(await lettersTo(receiver)).toMatchObject([{ event: 'leftover', count: 1 }]);
    expect([countOf(witness), await receiver.call.seen()]).toEqual([1, []]);
  });

  test('an error from the leftovers of a run does not fail the next run', async () => {
    const receiver = spawnThere();
    const ref = spawn({ runs: counter() }, restarting());
    await ref.call.throwAfterEnd(receiver.channel);
    ref.channel.send('handler');
    await lettersTo(receiver);
    expect([await ref.call.run(), await ref.call.run()]).toEqual([2, 2]);
    expect(await ref.stop()).toEqual({ reason: 'stopped' });
  });

  test.each(Object.keys(endings))('any holder can await a %s exit after the fact', async (reason) => {
    const parent = spawnThere();
    const ref = await parent.call.spawn(undefined, world.here);
    await ref.ready;
    endings[reason](ref);
    const exit = await parent.call.exitOf(ref);
    expect(exit).toEqual(reason === 'failed' ? failedWith({ message: 'handler' }) : { reason });
    await parent.stop();
    const late = [await ref.exited, await spawn().call.exitOf(ref), await spawnThere().call.exitOf(ref)];
    expect(late).toEqual([exit, exit, exit]);
  });

  test.each(Object.keys(endings))('a name is free before a %s exit is announced', async (reason) => {
    const name = `holder ${reason}`;
    const successor = spawnThere();
    for (let round = 0; round < 3; round++) {
      const first = spawn(undefined, { name });
      await first.ready;
      endings[reason](first);
      await first.exited;
      const second = spawn(undefined, { name });
      await second.ready;
      const succeeded = successor.call.succeed(second, { ...world.there, name });
      endings[reason](second);
      expect(await succeeded).toEqual({ reason: 'stopped' });
      expect(await world.system.lookup(subject, name)).toBeUndefined();
    }
  });
});
