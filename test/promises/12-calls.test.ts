import { getEventListeners } from 'node:events';
import type { RefOf } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { callee, caller } from './isolates/callee.js';

const errorOf = (promise) =>
  promise.then(
    (value) => expect.unreachable(`resolved with ${value}`),
    (error) => error,
  );

onNodesToo('calls', [import('./isolates/callee.js')], (world) => {
  const spawn = () => world.system.spawn(callee, undefined, world.here);
  let ref: RefOf<typeof callee>;
  let peer: RefOf<typeof caller>;
  beforeAll(() => {
    ref = spawn();
    peer = world.system.spawn(caller, undefined, world.there);
  });

  async function hold(target) {
    const gates = world.system.open();
    const held = target.call.hold(gates.channel);
    return { held, gate: await gates.events.next() };
  }

  test('each call gets its own reply', async () => {
    const base = await ref.call.increment();
    const replies = await Promise.all(Array.from({ length: 1000 }, () => ref.call.increment()));
    expect(replies).toEqual(replies.map((_, index) => base + 1 + index));
  });

  test.each(['fail', 'failLater'])('%s rejects that call alone and shows both stacks', async (method) => {
    const base = await ref.call.increment();
    async function callFromTest() {
      await ref.call[method]();
    }
    const [error, next] = await Promise.all([errorOf(callFromTest()), ref.call.increment()]);
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ message: 'out of range', code: 'E_RANGE', cause: { message: 'root' } });
    expect(error.stack).toMatch(/throwInCallee[\s\S]*callFromTest/);
    expect([next, world.failures.seen]).toEqual([base + 1, []]);
  });

  test('an isolate that calls sees both stacks too', async () => {
    expect((await peer.call.attempt(ref, {}, 'fail')).error.stack).toMatch(/throwInCallee[\s\S]*attempt/);
  });

  test('a thrown value that is no error rejects as it is', async () => {
    for (const value of ['text', undefined, null, { code: 7 }]) {
      expect(await errorOf(ref.call.throwValue(value))).toEqual(value);
    }
  });

  test('a method that does not exist is refused by name', async () => {
    for (const method of ['missing', 'hasOwnProperty', '__defineGetter__']) {
      const error = await errorOf(ref.call[method]());
      expect(error).toMatchObject({ code: 'ERR_NO_SUCH_METHOD', message: expect.stringContaining(method) });
    }
  });

  test('a call times out naming its target, and other calls go on', async () => {
    const { held, gate } = await hold(ref);
    const errors = [
      await errorOf(ref.with({ timeout: 5 }).call.increment()),
      (await peer.call.attempt(ref, { timeout: 5 }, 'increment')).error,
    ];
    for (const error of errors) {
      expect(error).toMatchObject({ code: 'ERR_CALL_TIMEOUT', message: expect.stringContaining(ref.name) });
      expect(error.message).toContain('increment');
    }
    gate.send('released');
    expect(await held).toBe('released');
  });

  test('callTimeout is the default deadline, and with() overrides it', async () => {
    const { system } = await world.fresh({ callTimeout: 10 });
    const target = system.spawn(callee, undefined, world.here);
    const gates = system.open();
    const held = target.with({ timeout: Infinity }).call.hold(gates.channel);
    const gate = await gates.events.next();
    expect((await errorOf(target.call.increment())).code).toBe('ERR_CALL_TIMEOUT');
    gate.send('released');
    expect(await held).toBe('released');
  });

  test('aborting a running call rejects it and fires the signal of its method', async () => {
    const out = world.system.open();
    const log = out.events[Symbol.asyncIterator]();
    const controller = new AbortController();
    const call = errorOf(ref.with({ signal: controller.signal }).call.untilAborted(out.channel));
    expect((await log.next()).value).toBe('started');
    const reason = new Error('no longer wanted');
    controller.abort(reason);
    expect(await call).toBe(reason);
    expect((await log.next()).value).toBe('aborted');
    await log.return();
  });

  test('a call that is aborted before its turn never runs', async () => {
    const base = await ref.call.increment();
    const { held, gate } = await hold(ref);
    const controller = new AbortController();
    const calls = [controller.signal, AbortSignal.abort()].map((signal) =>
      errorOf(ref.with({ signal }).call.increment()),
    );
    controller.abort();
    expect((await Promise.all(calls)).map(({ name }) => name)).toEqual(['AbortError', 'AbortError']);
    gate.send('released');
    await held;
    expect(await ref.call.increment()).toBe(base + 1);
  });

  test('a timeout fires the signal of the running method', async () => {
    const out = world.system.open();
    const log = out.events.take(2).toArray();
    const error = await errorOf(ref.with({ timeout: 30 }).call.untilAborted(out.channel));
    expect(error.code).toBe('ERR_CALL_TIMEOUT');
    expect(await ref.call.increment()).toBeGreaterThan(0);
    out.channel.seal();
    // On a slow machine the deadline can pass before the method starts, and then it never runs.
    expect(['started,aborted', '']).toContain((await log).join());
  });

  test('an unsendable thrown value rejects that call alone', async () => {
    expect((await errorOf(ref.call.throwFunction())).code).toBe('ERR_UNSENDABLE');
    expect(await ref.call.increment()).toBeGreaterThan(0);
  });

  test('a settled call leaves no listener on its signal', async () => {
    const { signal } = new AbortController();
    await Promise.allSettled([ref.with({ signal }).call.increment(), ref.with({ signal }).call.fail()]);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test('running, queued and later calls reject with the cause when the isolate fails', async () => {
    const target = spawn();
    const errors = await Promise.all([target.call.crash(), target.call.increment()].map(errorOf));
    errors.push(await errorOf(target.call.increment()), (await peer.call.attempt(target, {}, 'increment')).error);
    for (const error of errors) {
      expect(error).toMatchObject({ code: 'ERR_ISOLATE_EXITED', cause: { code: 'E_RANGE' } });
      expect(error.message).toContain(target.name);
    }
    expect(world.deadLetters.seen).toEqual([]);
  });

  test('running and queued calls reject when the isolate is killed', async () => {
    const target = spawn();
    const { held } = await hold(target);
    const calls = [held, ...Array.from({ length: 100 }, () => target.call.increment())].map(errorOf);
    await target.kill();
    expect(new Set((await Promise.all(calls)).map(({ code }) => code))).toEqual(new Set(['ERR_ISOLATE_EXITED']));
    expect(world.deadLetters.seen).toEqual([]);
  });

  test('calls before a stop are answered and calls after it are refused', async () => {
    const target = spawn();
    const before = Array.from({ length: 100 }, () => target.call.increment());
    const stopped = target.stop();
    expect((await errorOf(target.call.increment())).code).toBe('ERR_ISOLATE_EXITED');
    expect(await Promise.all(before)).toEqual(before.map((_, index) => index + 1));
    expect(await stopped).toEqual({ reason: 'stopped' });
  });
});
