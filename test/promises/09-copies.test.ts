import { createSecretKey } from 'node:crypto';
import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { MessageChannel } from 'node:worker_threads';
import { type RefOf, SkerryError, transfer } from 'skerry';
import { beforeAll, expect, test } from 'vitest';
import { onNodesToo } from '../support/matrix.js';
import { argumentKeeper, copier, HttpError, Point, Stranger } from './isolates/copies.js';

const cloneable = {
  primitives: [undefined, null, true, -0, Number.NaN, -Infinity, 2 ** 53, 0.1, -(2n ** 80n), ''],
  'lone surrogates': ['\ud800', 'a\udc00b', `${'x'.repeat(5000)}\ud83d`, { '\ud800': 1 }, '\ufeffmark', '\0'],
  holes: Object.assign(new Array(5), { 1: undefined, 3: 'x', extra: true }),
  collections: new Map<unknown, unknown>([[{ key: 1 }, new Set([1, 'a', [2]])]]),
  'dates and patterns': [new Date(1e12), /a(?<b>.)/giu],
  boxed: [Object(1), Object('a'), Object(false), Object(1n)],
  'typed arrays': [new Float64Array([-0, 1.5]), new BigInt64Array([-1n]), new Uint8Array([1, 2, 3]).subarray(1)],
  buffers: [new ArrayBuffer(3), new DataView(new Uint8Array([1, 2]).buffer)],
  'a __proto__ key': JSON.parse('{"__proto__": {"admin": true}, "constructor": 1}'),
};

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

onNodesToo('copies', [import('./isolates/copies.js')], (world) => {
  let ref: RefOf<typeof copier>;
  let other: RefOf<typeof copier>;
  beforeAll(() => {
    ref = world.system.spawn(copier, undefined, world.here);
    other = world.system.spawn(copier, undefined, world.there);
  });

  test('events, arguments and spawn arguments are copied when they are sent', async () => {
    const value = { list: [1] };
    ref.channel.send(value);
    const asEvent = ref.call.kept();
    const asArgument = ref.call.echo(value);
    const spawned = world.system.spawn(argumentKeeper, value, world.here);
    value.list.push(2);
    for (const copy of await Promise.all([asEvent, asArgument, spawned.call.args()])) {
      expect(copy).toEqual({ list: [1] });
    }
  });

  test('replies, attached events and what isolates send are copies', async () => {
    (await ref.call.replyThenChange()).n = 2;
    expect(await ref.call.kept()).toEqual({ n: 1 });
    await ref.call.sendThenChange(other.channel);
    expect(await ref.call.keptBy(other)).toEqual({ list: [1] });
    const out = world.system.open();
    await ref.call.laterThenChange(out.channel);
    expect(await out.events.next()).toEqual([1]);
    const inbox = world.system.open();
    const value = { n: 1 };
    inbox.channel.attach([value]).seal();
    const [copy] = await inbox.events.toArray();
    expect(copy).toEqual(value);
    expect(copy).not.toBe(value);
  });

  test('what structuredClone carries arrives equal', async () => {
    for (const [kind, value] of Object.entries(cloneable)) {
      expect(isDeepStrictEqual(await ref.call.echo(value), structuredClone(value)), kind).toBe(true);
    }
  });

  test('cycles and shared references keep their shape', async () => {
    const shared = { n: 1 };
    const buffer = new ArrayBuffer(8);
    const value = { a: shared, b: [shared], self: {}, views: [new Uint8Array(buffer), new Int32Array(buffer, 4)] };
    value.self = value;
    const copy = await ref.call.echo(value);
    expect(copy.self).toBe(copy);
    expect(copy.b[0]).toBe(copy.a);
    expect(copy.views[0].buffer).toBe(copy.views[1].buffer);
  });

  test('a Buffer stays a Buffer', async () => {
    const { bytes } = await ref.call.echo({ bytes: Buffer.from('text') });
    expect(Buffer.isBuffer(bytes)).toBe(true);
    expect(bytes.toString()).toBe('text');
  });

  test('channels and refs travel at any depth', async () => {
    const inbox = world.system.open();
    const map = new Map().set('channel', inbox.channel).set('refs', new Set([other]));
    expect(await ref.call.use({ deep: [map] })).toBe('through the ref');
    expect(await inbox.events.next()).toBe('through the channel');
    expect((await ref.call.echo({ other })).other.name).toBe(other.name);
  });

  test('an error keeps its name, message, stack, causes and sendable fields', async () => {
    const error = new HttpError('unavailable', { cause: new TypeError('middle', { cause: new RangeError('root') }) });
    const copy = await ref.call.echo(new AggregateError([error, 'text'], 'several'));
    expect(copy).toBeInstanceOf(AggregateError);
    expect([copy.message, copy.errors[1]]).toEqual(['several', 'text']);
    const [first] = copy.errors;
    expect(first).toBeInstanceOf(Error);
    expect(first).toMatchObject({ name: 'HttpError', message: 'unavailable', code: 'E_HTTP', status: 503 });
    expect([first.stack, first.retry]).toEqual([error.stack, undefined]);
    expect(first.cause).toBeInstanceOf(TypeError);
    expect(first.cause.cause).toMatchObject({ name: 'RangeError', message: 'root' });
    const aborted = await ref.call.echo(new DOMException('gone', 'AbortError'));
    expect([aborted.name, aborted.message]).toEqual(['AbortError', 'gone']);
  });

  test('a registered class keeps its prototype', async () => {
    expect(await ref.call.lengthOf(new Point(3, 4))).toBe(5);
    expect((await ref.call.echo({ at: [new Point(1, 2)] })).at[0]).toStrictEqual(new Point(1, 2));
  });

  test('a registered class keeps its prototype in spawn arguments, before its module has loaded there', async () => {
    const spawned = world.system.spawn(argumentKeeper, new Point(3, 4), world.here);
    expect(await spawned.call.args()).toStrictEqual(new Point(3, 4));
  });

  test('anything else is refused at the sender with its path, and harms nothing', async () => {
    await ref.call.keep('before');
    for (const bad of [() => {}, Symbol('s'), new Stranger(), new WeakMap(), Promise.resolve()]) {
      const value = { user: { list: [0, bad] } };
      const errors = [
        thrownBy(() => ref.channel.send(value)),
        thrownBy(() => world.system.spawn(argumentKeeper, value, { ...world.here, name: 'unborn' })),
        await ref.call.keep(value).catch((error) => error),
      ];
      for (const error of errors) {
        expect(error).toBeInstanceOf(SkerryError);
        expect(error).toMatchObject({ code: 'ERR_UNSENDABLE', message: expect.stringContaining('.user.list[1]') });
      }
    }
    expect(await ref.call.kept()).toBe('before');
    expect(await world.system.lookup(argumentKeeper, 'unborn')).toBeUndefined();
    expect([world.failures.seen, world.deadLetters.seen]).toEqual([[], []]);
  });

  test('a getter may throw, or send something itself, while its object is being sent', async () => {
    const inbox = world.system.open();
    const sending = {
      before: 'a',
      get during() {
        ref.channel.send({ list: ['inner'], out: inbox.channel });
        return 'b';
      },
    };
    expect(await ref.call.echo(sending)).toEqual({ before: 'a', during: 'b' });
    expect(await inbox.events.next()).toEqual(['inner']);
    const throwing = {
      unseenKey: 1,
      get bad() {
        throw new Error('from the getter');
      },
    };
    await expect(ref.call.echo(throwing)).rejects.toThrow('from the getter');
    expect(await ref.call.echo({ unseenKey: 1, bad: 2 })).toEqual({ unseenKey: 1, bad: 2 });
  });

  test('an unsendable result rejects that call alone, with its path', async () => {
    const [bad, good] = await Promise.allSettled([ref.call.unsendable(), ref.call.echo(1)]);
    expect(bad.reason).toMatchObject({ code: 'ERR_UNSENDABLE', message: expect.stringContaining('.a.b.c') });
    expect(good.value).toBe(1);
  });

  test('transfer moves a buffer in an event, an argument, a reply and spawn arguments', async () => {
    const [event, argument, args] = [1, 2, 3].map((n) => new Uint8Array([n]));
    ref.channel.send(transfer({ event }, [event.buffer]));
    const copies = [
      ref.call.kept(),
      ref.call.echo(transfer(argument, [argument])),
      world.system.spawn(argumentKeeper, transfer({ args }, [args]), world.here).call.args(),
    ];
    expect([event.length, argument.length, args.length]).toEqual([0, 0, 0]);
    expect(await Promise.all(copies)).toEqual([
      { event: Uint8Array.of(1) },
      Uint8Array.of(2),
      { args: Uint8Array.of(3) },
    ]);
    expect(await ref.call.give(2)).toEqual({ bytes: Uint8Array.of(7, 7) });
    expect(await ref.call.keptLength()).toBe(0);
  });

  test('transfer copies a view that does not own its whole buffer', async () => {
    const whole = Uint8Array.of(1, 2, 3, 4);
    const [part, pooled] = [whole.subarray(1, 3), Buffer.from('pooled')];
    const copy = await ref.call.echo(transfer({ part, pooled }, [part, pooled]));
    expect([[...copy.part], copy.pooled.toString()]).toEqual([[2, 3], 'pooled']);
    expect([[...whole], pooled.toString()]).toEqual([[1, 2, 3, 4], 'pooled']);
  });

  test('a refused value keeps the buffers that it would have moved', () => {
    const bytes = Uint8Array.of(1);
    expect(thrownBy(() => ref.channel.send(transfer({ bytes, bad() {} }, [bytes]))).code).toBe('ERR_UNSENDABLE');
    expect([...bytes]).toEqual([1]);
  });

  // What lives in the memory of one process cannot go to another node.
  if (world.isCluster) {
    test.each([
      ['SharedArrayBuffer', () => new SharedArrayBuffer(4)],
      ['view of shared memory', () => new Int32Array(new SharedArrayBuffer(4))],
      ['Blob', () => new Blob(['text'])],
      ['key', () => createSecretKey(Buffer.alloc(16))],
      ['MessagePort', () => new MessageChannel().port1],
    ])('a %s is refused with its path, and harms nothing', async (kind, make) => {
      const value = (bad = make()) => (kind === 'MessagePort' ? transfer({ bad }, [bad]) : { bad });
      await ref.call.keep('before');
      const errors = [
        thrownBy(() => ref.channel.send(value())),
        await ref.call.keep(value()).catch((error) => error),
        await (async () => world.system.spawn(argumentKeeper, value(), world.here).ready)().catch((error) => error),
      ];
      const refusal = { code: 'ERR_UNSENDABLE', message: expect.stringMatching(/\.bad.*another node/) };
      expect(errors).toMatchObject([refusal, refusal, refusal]);
      expect([await ref.call.kept(), world.deadLetters.seen]).toEqual(['before', []]);
    });
    return;
  }

  test('a Blob arrives equal', async () => {
    const blob = await ref.call.echo(new Blob(['text'], { type: 'text/plain' }));
    expect([await blob.text(), blob.type]).toEqual(['text', 'text/plain']);
  });

  test('a SharedArrayBuffer stays shared', async () => {
    const shared = new SharedArrayBuffer(4);
    await ref.call.store(shared, 42);
    expect(Atomics.load(new Int32Array(shared), 0)).toBe(42);
  });

  test('transfer moves a port', async () => {
    const { port1, port2 } = new MessageChannel();
    const greeting = once(port1, 'message');
    await ref.call.greet(transfer({ port: port2 }, [port2]));
    expect(await greeting).toEqual(['hello']);
  });
});
