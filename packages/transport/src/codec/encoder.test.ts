import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Copier, Decoder, Encoder } from './index.js';
import { handles, nest, Ref, refusalOf, routes, toPayload, Wire } from './routes.fixture.js';

// fast-check prints the seed of a run that fails.
const seed = Number(process.env.SEED ?? 20_260);

const key = fc.oneof(fc.constantFrom('a', 'b', 'c', '__proto__', '0'), fc.string({ maxLength: 4 }));
const anything = fc.anything({
  key,
  maxDepth: 4,
  stringUnit: fc.oneof(fc.constantFrom('a', '\0', 'é'), fc.nat(0xffff).map(String.fromCharCode)),
  withBigInt: true,
  withBoxedValues: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
});
const value = fc.oneof(
  anything,
  fc.tuple(anything, fc.date({ noInvalidDate: true })).map(([item, date]) => ({ item, date, again: [item, date] })),
  fc.tuple(fc.integer({ min: 40, max: 55 }), anything).map(([depth, leaf]) => nest(depth, leaf)),
);

describe('a stream of messages', () => {
  it('equals structuredClone and the copier, through discards and refusals', () => {
    const step = fc.tuple(fc.constantFrom('send', 'send', 'discard', 'refuse', 'drop'), value);
    const property = fc.property(fc.array(step, { maxLength: 20 }), (steps) => {
      const wire = new Wire();
      const copier = new Copier(handles);
      for (const [action, item] of steps) {
        if (action === 'discard') {
          wire.encoder.encode(item);
          wire.encoder.discard();
        }
        if (action === 'refuse') expect(refusalOf(() => wire.send([item, Symbol()])).path).toEqual([1]);
        if (action === 'drop') expect(wire.send(new Error('x', { cause: [item, Symbol()] })).cause).toBeUndefined();
        const expected = structuredClone(item);
        const packet = wire.encoder.encode(item);
        deepStrictEqual(wire.deliver(packet), expected);
        deepStrictEqual(copier.copy(item), expected);
        expect(copier.size).toBe(packet.size);
      }
    });
    fc.assert(property, { seed, numRuns: 200 });
  });

  it('stays right when it has more shapes and strings than the caches hold', () => {
    const wires = [new Wire(), new Wire()];
    for (let index = 0; index < 20_000; index++) {
      const message = new Array(4).fill(0).map(() => ({ [`k${index % 7000}`]: `s${index}`, n: index }));
      message.push({ [`unique${index}`]: 0 });
      const wire = wires[index % 2];
      if (index % 7 === 0) {
        wire.encoder.encode(message);
        wire.encoder.discard();
      }
      deepStrictEqual(wire.send(message), message);
    }
  });

  it('carries dictionaries whose keys never repeat as plain objects', () => {
    const message = Array.from({ length: 1000 }, (_, index) => ({ [`once${index}`]: index, ['__proto__']: 1 }));
    deepStrictEqual(new Wire().send(message), message);
  });

  it('sends the keys of a shape only until the receiver knows them', () => {
    const wire = new Wire();
    for (let round = 0; round < 5; round++) wire.send({ someLongKey: 1, anotherLongKey: 2 });
    expect(wire.encoder.encode({ someLongKey: 1, anotherLongKey: 2 }).length).toBe(6);
  });

  it('lets go of the memory of a huge message', () => {
    const encoder = new Encoder(handles);
    expect(encoder.encode('x'.repeat(20e6)).length).toBeGreaterThan(20e6);
    expect(encoder.encode(1).bytes.length).toBeLessThan(1e5);
  });

  it.each(routes)('lets a getter send while its message is %s', (name, send) => {
    for (let round = 0; round < 10; round++) {
      const item = { [name]: round };
      const get = () => send([item, item])[1];
      const message = Object.defineProperty({ item }, 'inner', { get, enumerable: true });
      expect(send([message, { ...item }])).toEqual([{ item, inner: item }, item]);
    }
  });

  it('lets a getter discard its own packet', () => {
    const wire = new Wire();
    const get = () => {
      wire.encoder.encode({ inner: 1 });
      wire.encoder.discard();
      return 1;
    };
    for (let round = 0; round < 5; round++) {
      expect(wire.send(Object.defineProperty({}, 'outer', { get, enumerable: true }))).toEqual({ outer: 1 });
    }
  });

  it('works where code cannot be generated', () => {
    const program = `
      import { routes } from ${JSON.stringify(new URL('routes.fixture.ts', import.meta.url))};
      let sum = 0;
      for (const [, send] of routes) for (let n = 0; n < 1000; n++) sum += send({ n }).n;
      console.log(String(sum));`;
    const flags = ['--disallow-code-generation-from-strings', '--import=tsx', '--input-type=module'];
    const cwd = fileURLToPath(new URL('.', import.meta.url));
    expect(execFileSync(process.execPath, [...flags, '-e', program], { cwd, encoding: 'utf8' })).toBe('999000\n');
  });
});

describe('the decoder', () => {
  const bytesOf = (packet) => packet.bytes.slice(0, packet.length);
  const encode = (item) => Buffer.from(bytesOf(new Encoder(handles).encode(item)));

  it('refuses a packet that is cut short', () => {
    const property = fc.property(value, fc.nat(), (item, cut) => {
      const bytes = encode(item);
      expect(() => new Decoder(handles).decode(toPayload(bytes.subarray(0, cut % bytes.length)))).toThrow(/damaged/);
    });
    fc.assert(property, { seed, numRuns: 500 });
  });

  it('gives a value or an error for damaged bytes, in little memory', () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(21), fc.nat(255))), { minLength: 1, maxLength: 4 });
    const property = fc.property(value, damage, (item, changes) => {
      const bytes = encode([item, Object.assign(new Error('x'), { stack: '' }), new Ref('r')]);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      const before = process.memoryUsage();
      try {
        new Decoder(handles).decode(toPayload(bytes));
      } catch (error) {
        expect(error).toBeInstanceOf(Error);
        expect(error.message).not.toMatch(/call stack/);
      }
      const after = process.memoryUsage();
      expect(after.heapUsed + after.arrayBuffers - before.heapUsed - before.arrayBuffers).toBeLessThan(10e6);
    });
    fc.assert(property, { seed, numRuns: 2000 });
  });

  it('goes on after a handle that cannot be unpacked', () => {
    const encoder = new Encoder(handles);
    const decoder = new Decoder({ ...handles, unpack: () => JSON.parse('{') });
    const send = (item) => decoder.decode(toPayload(bytesOf(encoder.encode(item))));
    expect(() => send([new Ref('r'), { afterHandle: 1 }, { afterHandle: 2 }])).toThrow(SyntaxError);
    expect(send({ afterHandle: 3 })).toEqual({ afterHandle: 3 });
  });
});
