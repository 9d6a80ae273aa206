import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import { createSystem, defineTask, transfer } from 'skerry';
import { afterAll, describe, expect, test } from 'vitest';
import { runProgram } from '../support/program.js';
import { broken } from './isolates/main-only-task.js';
import { label } from './isolates/slow-task.js';
import * as tasks from './isolates/tasks.js';

const { block, caller, double, echo, Point, user } = tasks;

/** One thread for tasks, so a task that gets to run shows that the one before it has ended. */
const system = createSystem({ threads: 1, offloadLimit: 2 });
afterAll(() => system.shutdown());

const errorOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function blocked(start) {
  const { port1, port2 } = new MessageChannel();
  const outcome = start(transfer(port2, [port2]));
  outcome.catch(() => {});
  await once(port1, 'message');
  port1.close();
  return { outcome };
}

describe('offload', () => {
  test('a task is a function, and bad arguments are refused', async () => {
    expect(double(4)).toBe(8);
    expect(() => defineTask(double.module, 'caller', String)).toThrow(/twice/);
    expect((await errorOf(system.offload(String, 1))).code).toBe('ERR_INVALID_ARGUMENT');
    expect((await errorOf(system.offload(echo, 1, { timeout: -1 }))).code).toBe('ERR_INVALID_ARGUMENT');
    expect(await errorOf(system.offload(echo, 1, { signal: AbortSignal.abort('no') }))).toBe('no');
  });

  test('values are copied at once, by the rules of calls, from the program and from an isolate', async () => {
    const make = () => ({
      small: Buffer.from('abc'),
      point: new Point(1),
      text: 'é'.repeat(70_000),
      map: new Map([[1, -0]]),
    });
    const value = { ...make(), large: Buffer.alloc(200_000, 1), shared: new Int32Array(new SharedArrayBuffer(4)) };
    const copies = [system.offload(echo, value), system.spawn(caller).call.echo(value)];
    value.point.x = value.small[0] = value.large[0] = value.shared[0] = 9;
    for (const { large, shared, ...rest } of await Promise.all(copies)) {
      expect(rest).toStrictEqual(make());
      expect([large.equals(Buffer.alloc(200_000, 1)), shared[0]]).toEqual([true, 9]);
    }
  });

  test.each([8, 1_000_000])('a port and %i bytes are moved', async (size) => {
    for (const offload of [(input) => system.offload(tasks.fill, input), system.spawn(caller).call.fill]) {
      const { port1, port2 } = new MessageChannel();
      const bytes = new Uint8Array(size);
      const result = offload(transfer({ bytes, port: port2 }, [bytes, port2]));
      expect(bytes.length).toBe(0);
      expect(await once(port1, 'message')).toEqual(['moved']);
      expect(Buffer.alloc(size, 7).equals(await result)).toBe(true);
    }
  });

  test('an error keeps its class, fields and both stacks', async () => {
    const error = await errorOf(system.offload(tasks.fail));
    expect(error).toBeInstanceOf(RangeError);
    expect([error.code, error.cause]).toStrictEqual(['E_FAR', new Point(1)]);
    expect(error.stack).toMatch(/tasks\.js.*called from "main"/s);
  });

  test.each([
    [echo, { a: [Symbol.iterator] }, 'at input.a[0] to the task "echo"'],
    [echo, { to: system.open({ daemon: true }).channel }, 'a channel or ref at input.to'],
    [tasks.unsendable, 0, 'a function at result.list[0]'],
    [tasks.throwsFunction, 0, 'was thrown'],
  ])('what cannot be sent is named (%#)', async (task, input, text) => {
    const expected = { code: 'ERR_UNSENDABLE', message: expect.stringContaining(text) };
    expect(await errorOf(system.offload(task, input))).toMatchObject(expected);
  });

  test('a module that does not load rejects its task alone', async () => {
    const [error, next] = await Promise.all([errorOf(system.offload(broken, 1)), system.offload(double, 1)]);
    expect([error.code, error.cause.message, next]).toEqual(['ERR_LOAD_FAILED', 'not on this thread', 2]);
  });

  test('the queue is bounded, a deadline frees a place in it, and an abort ends a running task', async () => {
    const controller = new AbortController();
    const { outcome } = await blocked((port) => system.offload(block, port, { signal: controller.signal }));
    const late = errorOf(system.offload(block, undefined, { timeout: 20 }));
    const second = system.offload(double, 2);
    expect((await errorOf(system.offload(double, 0))).code).toBe('ERR_OFFLOAD_FULL');
    expect((await late).code).toBe('ERR_CALL_TIMEOUT');
    const third = system.offload(double, 3);
    controller.abort('enough');
    expect(await Promise.all([errorOf(outcome), second, third])).toEqual(['enough', 4, 6]);
  });

  test('a task that kills its thread fails alone', async () => {
    const [error, next] = await Promise.all([errorOf(system.offload(tasks.exit)), system.offload(double, 1)]);
    expect([error.code, next]).toEqual(['ERR_THREAD_DIED', 2]);
  });

  test.each(['pool', 'dedicated'])('a task ends with its caller (%s)', async (placement) => {
    const ref = system.spawn(caller, undefined, { placement });
    await blocked((port) => ref.call.block(port));
    await ref.kill();
    expect(await system.offload(double, 1)).toBe(2);
  });

  test('shutdown finishes what is queued, and refuses more', async () => {
    const own = createSystem({ threads: 2 });
    const results = Promise.all([1, 2, 3].map((n) => own.offload(double, n)));
    await own.shutdown({ timeout: 50_000 });
    expect(await results).toEqual([2, 4, 6]);
    expect((await errorOf(own.offload(double, 1))).code).toBe('ERR_SHUT_DOWN');
  });

  test('shutdown ends a task at its deadline', async () => {
    const own = createSystem({ threads: 1 });
    const { outcome } = await blocked((port) => own.offload(block, port));
    await own.shutdown({ timeout: 0 });
    expect((await errorOf(outcome)).code).toBe('ERR_SHUT_DOWN');
  });

  test('a task keeps the process alive, and an idle pool does not', async () => {
    const result = await runProgram(new URL('programs/offload-idle.js', import.meta.url));
    expect(result).toMatchObject({ code: 0, stdout: 'ERR_THREAD_DIED\ndone\n', stderr: '' });
  });

  test('one TypeScript file holds a program and its tasks', async () => {
    const program = new URL('programs/offload-one-file.ts', import.meta.url);
    const result = await runProgram(program, [], { flags: ['--import', 'tsx'] });
    expect(result).toMatchObject({ code: 0, stdout: '6\nERR_NESTED_SYSTEM\n', stderr: '' });
  });
});

describe('a channel composed from tasks', () => {
  test('travels in arguments, which hold it open', async () => {
    const out = system.open();
    system.spawn(user, out.channel.compose(label).compose(double), { placement: 'dedicated' });
    out.channel.seal();
    expect(await out.events.toArray()).toEqual(['#2']);
  });

  test('is not overtaken while its module loads, and travels on', async () => {
    const out = system.open();
    const composed = out.channel.compose(label).compose(double);
    const ref = system.spawn(user);
    await ref.call.seen();
    for (const event of ['before', composed, 'after']) ref.channel.send(event);
    expect(await ref.call.seen()).toEqual(['before', true, 'after']);
    const returned = await ref.call.echo(composed);
    returned.send(3);
    returned.seal();
    expect(await out.events.toArray()).toEqual(['#4', '#6']);
  });

  test('can lead to a pool or to a member of a family', async () => {
    const ref = system.spawn(user);
    for (const target of [system.spawnPool(user, undefined, { size: 1 }), system.spawnFamily(tasks.member).get('a')]) {
      await ref.call.send(target.channel.compose(double), 4);
      expect(await target.call.seen()).toEqual([8]);
    }
  });

  test('throws in its sender if its module does not load there', async () => {
    const ref = system.spawn(user);
    const error = await errorOf(ref.call.send(ref.channel.compose(broken), 1));
    expect(error).toMatchObject({ code: 'ERR_LOAD_FAILED', message: expect.stringContaining('not on this thread') });
  });

  test('cannot travel if any step is a closure', () => {
    const { channel } = system.spawn(user);
    expect(() => channel.send([channel.compose(String).compose(double)])).toThrow(/event\[0\].*defineTask/);
  });
});
