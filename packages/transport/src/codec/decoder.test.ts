import { types } from 'node:util';
import { getHeapStatistics } from 'node:v8';
import { createContext, Script } from 'node:vm';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { counted, damage, forgery, noise, number, parts, text } from './damage.fixture.js';
import { Tag } from './format.js';
import { Decoder, Encoder, MAX_DEPTH, registerClass } from './index.js';
import { Kind } from './kind.js';
import { handles, nest, Ref, toPayload } from './routes.fixture.js';

// fast-check prints the seed of a run that fails.
const seed = Number(process.env.SEED ?? 20_260);
const numRuns = Number(process.env.RUNS ?? 1000);

class Known {
  id = 1;
}
registerClass(Known);

const shared = { id: 1 };
const samples = [
  { type: 'tick', id: 70_000, price: 1.5, symbol: '€' },
  [{ a: 1, b: { a: 2, b: null } }, 'x'.repeat(80), -5n, new Date(5), undefined, true],
  JSON.parse('{"__proto__": {"admin": true}, "constructor": {"prototype": {"admin": true}}}'),
  new Map([[shared, new Set([shared, /a+/giu, Object('s')])]]),
  [Buffer.from('bytes'), new Float64Array(2), new DataView(new ArrayBuffer(9), 1, 4), new SharedArrayBuffer(8)],
  Object.assign(new AggregateError([new Known()], 'many'), { stack: '', ref: new Ref('r'), lost: Symbol() }),
  Object.assign(new Array(500), { 7: 'holes', name: 'x' }),
  nest(52, shared),
];
const sample = fc.constantFrom(...samples);

function encode(value, encoder = new Encoder(handles)) {
  const { bytes, length, natives } = encoder.encode(value);
  return { bytes: Uint8Array.from(bytes.subarray(0, length)), natives };
}

/** A stream that has carried every sample often enough for its shapes to be cached and compiled. */
function warmStream() {
  const [encoder, decoder] = [new Encoder(handles), new Decoder(handles)];
  for (let round = 0; round < 210; round++) {
    for (const { bytes, natives } of samples.map((value) => encode(value, encoder)))
      decoder.decode(toPayload(bytes, natives));
  }
  return { encoder, decoder };
}

const builtIns = [Object, Array, Function, Map, Set, Error, AggregateError, DOMException, RegExp, String, Known];
const describeBuiltIns = () =>
  builtIns
    .flatMap((type) => [type, type.prototype])
    .flatMap((object) => [
      Object.getPrototypeOf(object),
      ...Reflect.ownKeys(object).flatMap((key) => [
        key,
        ...Object.values(Reflect.getOwnPropertyDescriptor(object, key)),
      ]),
    ]);

/** The test runner's own timeout cannot end a loop that never yields; a script's can. */
const context = createContext();
const script = new Script('check()');
function withoutHanging(check) {
  const before = describeBuiltIns();
  context.check = check;
  script.runInContext(context, { timeout: 25_000 + numRuns });
  const after = describeBuiltIns();
  const isIntact = after.length === before.length && after.every((part, index) => Object.is(part, before[index]));
  expect(isIntact, 'the built-in classes are unchanged').toBe(true);
}

const fuzz = (...property) => withoutHanging(() => fc.assert(fc.property(...property), { seed, numRuns }));

function memoryInUse() {
  const heap = getHeapStatistics();
  return heap.used_heap_size + heap.external_memory;
}

/** Decodes any bytes, and checks what must hold for all of them. */
function attempt(decoder, bytes, natives = [new ArrayBuffer(8), 2 ** 30]) {
  const payload = toPayload(Uint8Array.from(bytes), natives);
  const before = memoryInUse();
  let outcome: { value?: unknown; error?: Error };
  try {
    outcome = { value: decoder.decode(payload) };
  } catch (error) {
    outcome = { error };
  }
  expect(memoryInUse() - before).toBeLessThan(4e6 + 200 * bytes.length);
  if ('error' in outcome) expect(outcome.error.message).not.toMatch(/call stack|allocation failed/);
  else expectNoForgedPrototype(outcome.value);
  return outcome;
}

/** Data must never become a prototype. Those of classes have no enumerable keys, and are no part of the message. */
function expectNoForgedPrototype(value) {
  const objects = new Set([value]);
  for (const object of objects) {
    if (typeof object !== 'object' || object === null || ArrayBuffer.isView(object)) continue;
    const prototype = Object.getPrototypeOf(object);
    const isForged = prototype === null || objects.has(prototype) || Object.keys(prototype).length > 0;
    if (isForged && !(object instanceof DOMException)) expect.fail('an object has a forged prototype');
    for (const key of Object.getOwnPropertyNames(object)) objects.add(object[key]);
    if (types.isMap(object)) Map.prototype.forEach.call(object, (item, key) => objects.add(item).add(key));
    if (types.isSet(object)) Set.prototype.forEach.call(object, (item) => objects.add(item));
  }
}

describe.each([
  ['a new stream', () => () => ({ encoder: new Encoder(handles), decoder: new Decoder(handles) })],
  [
    'a stream with cached shapes',
    (stream = warmStream()) =>
      () =>
        stream,
  ],
])('the decoder of %s', (_, prepare) => {
  it('refuses a packet that is cut short at any byte, and reads the whole one afterwards', () => {
    const open = prepare();
    withoutHanging(() => {
      for (const value of samples) {
        const { encoder, decoder } = open();
        const { bytes, natives } = encode(value, encoder);
        for (let cut = 0; cut < bytes.length; cut++)
          expect(attempt(decoder, bytes.subarray(0, cut), natives).error?.message).toMatch(/damaged/);
        const fresh = encode(value);
        const expected = new Decoder(handles).decode(toPayload(fresh.bytes, fresh.natives));
        expect(attempt(decoder, bytes, natives)).toEqual({ value: expected });
      }
    });
  });

  it('gives a value or an error for a damaged packet, and for the sound one after it', () => {
    const open = prepare();
    const seen = new Set();
    fuzz(sample, damage, (value, spoil) => {
      const { encoder, decoder } = open();
      const { bytes, natives } = encode(value, encoder);
      for (const key of Object.keys(attempt(decoder, spoil(bytes), natives))) seen.add(key);
      attempt(decoder, bytes, natives);
    });
    expect(seen).toEqual(new Set(['value', 'error']));
  });

  it.each([
    ['random bytes', noise],
    ['forged packets', forgery],
  ])('gives a value or an error for %s', (_, packet) => {
    const open = prepare();
    fuzz(packet, (bytes) => void attempt(open().decoder, bytes));
  });
});

describe('a packet made to be costly', () => {
  const times = (count, piece) => Array.from({ length: count }, (_, index) => piece(index));
  const deep = (opening) => [...times(MAX_DEPTH + 1, () => opening).flat(), Tag.Null];

  it.each([
    ['arrays', counted(Tag.Dense, 1)],
    ['arrays that each claim the rest of it', counted(Tag.Dense, MAX_DEPTH)],
    ['objects', [...counted(Tag.Fields, 1), ...text('a')]],
    ['handles', [Tag.Handle]],
    ['boxes', [...counted(Tag.Parts, 1), Kind.Boxed, 0]],
  ])('is refused if it nests too many %s', (_, opening) => {
    const decode = () => new Decoder(handles).decode(toPayload(Uint8Array.from([0, ...deep(opening)])));
    withoutHanging(() => expect(decode).toThrow(/damaged/));
  });

  it.each([0, 2 ** 25, 2 ** 32 - 1])('takes little memory for far indices in an array of length %i', (length) => {
    const items = times(2000, (index) => [text(String(index * 1000)), [Tag.Null]]).flat();
    const bytes = [0, ...parts(Kind.Array, [text(''), number(length)], items)];
    withoutHanging(() => expect(Object.keys(attempt(new Decoder(handles), bytes).value)).toHaveLength(2000));
  });

  it('keeps keys that look like code as data, also once their shape is hot', () => {
    const keys = ['__proto__', '"+(Object.prototype.admin=1)+"'];
    for (const key of keys) {
      const decoder = new Decoder(handles);
      const inner = [...counted(Tag.Fields, 1), ...text('admin'), Tag.True];
      withoutHanging(() => {
        attempt(decoder, [0, Tag.NewShape, 0, 0, 1, ...text(key), ...inner]);
        for (let use = 0; use < 300; use++)
          expect(Object.keys(attempt(decoder, [0, Tag.Shaped, 0, 0, ...inner]).value)).toEqual([key]);
      });
    }
  });
});
