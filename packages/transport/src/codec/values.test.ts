import { deepStrictEqual } from 'node:assert';
import { createSecretKey } from 'node:crypto';
import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { formatPath, MAX_DEPTH, MAX_SIZE } from './index.js';
import { nest, Ref, refusalOf, routes } from './routes.fixture.js';

const named = (length) => Object.assign(new Array(length).fill(1), { name: 'x' });
const holey = (length) => Object.assign(new Array(length), { 1: 'a' });

describe.each(routes)('a value that is %s', (_, send) => {
  it.each([
    ['numbers', [0, -0, 127, 128, -1, 2 ** 31, -(2 ** 31), 0.1, Number.NaN, Number.NEGATIVE_INFINITY]],
    ['bigints', [0n, -1n, 2n ** 200n]],
    ['strings', ['', '\0', '\0\0', 'é', '\ud800', 'a\udc00'.repeat(99), 'ÿ'.repeat(100_000), '€'.repeat(100_000)]],
    ['holes', [holey(3), holey(500), [undefined], new Array(500).fill(undefined)]],
    ['named properties of arrays', [named(0), named(2), named(500), /(?<x>a)/.exec('a')]],
    ['a hole beside a named property', Object.assign(holey(2), { name: 'x' })],
    ['collections', [new Map([[{ a: 1 }, new Set([1, [2]])]]), new Map(), new Set()]],
    ['dates, patterns and boxes', [new Date(5), /a\/b/giu, Object(1), Object('s'), Object(false), Object(1n)]],
    ['views', [new Float64Array([1.5]), new DataView(new ArrayBuffer(9), 1, 4), new BigInt64Array(10_000).fill(3n)]],
    ['a __proto__ key', JSON.parse('{"__proto__": {"admin": true}, "toString": 1}')],
    ['objects without a class', [Object.create(null), Object.create({ inherited: 1 }), { [Symbol('s')]: 1 }]],
  ])('carries %s as structuredClone does', (_, value) => {
    deepStrictEqual(send(value), structuredClone(value));
    deepStrictEqual(send(nest(60, value)), structuredClone(nest(60, value)));
  });

  it.each([0, 5, 100])('keeps cycles and shared references after %i other objects', (count) => {
    const shared = [{}, new Date(), new Map(), new Ref('a'), Buffer.from('b'), new Uint8Array(1), /x/];
    const value = { others: Array.from({ length: count }, () => ({})), shared, again: [...shared], self: {} };
    value.self = value;
    for (let round = 0; round < 250; round++) {
      const copy = send(value);
      expect(copy.self).toBe(copy);
      expect(copy.again.every((item, index) => item === copy.shared[index] && item !== shared[index])).toBe(true);
    }
  });

  it('keeps views of one buffer on one buffer', () => {
    const memory = new ArrayBuffer(16);
    const [a, b] = send([new Uint8Array(memory, 4, 4), new Int32Array(memory)]);
    expect(a.buffer).toBe(b.buffer);
    expect(a.buffer).not.toBe(memory);
    expect(a.byteOffset).toBe(4);
  });

  it.each([0, 3, 100_000])('keeps a Buffer of %i bytes a Buffer, copied at once', (length) => {
    for (const buffer of [Buffer.alloc(length, 7), Buffer.alloc(length + 9, 7).subarray(9)]) {
      const copy = send(buffer);
      buffer.fill(0);
      deepStrictEqual(copy, Buffer.alloc(length, 7));
    }
  });

  it('keeps shared memory shared', () => {
    const memory = new SharedArrayBuffer(8);
    const [words, bytes] = send([new Int32Array(memory), Buffer.from(memory, 4, 4)]);
    words[0] = 1;
    bytes[0] = 2;
    expect([...new Int32Array(memory)]).toEqual([1, 2]);
  });

  it('keeps a resizable buffer resizable', () => {
    expect(send(new ArrayBuffer(4, { maxByteLength: 8 })).maxByteLength).toBe(8);
  });

  it("carries Node's own cloneable objects", async () => {
    const key = createSecretKey(Buffer.from('secret'));
    const copy = send({ blob: new Blob(['hi']), key, env: process.env });
    expect(await copy.blob.text()).toBe('hi');
    expect(copy.key.equals(key)).toBe(true);
    expect(copy.env).toEqual({ ...process.env });
  });

  it('takes values of another realm as its own', () => {
    const source = '({ a: [1, { b: 2 }], m: new Map([[1, new Date(1)]]), t: new Uint8Array(2), r: /x/ })';
    const value = runInNewContext(source);
    deepStrictEqual(send(value), structuredClone(value));
    expect(send(runInNewContext('new RangeError("far")'))).toBeInstanceOf(RangeError);
  });

  it('carries handles at any depth', () => {
    for (const depth of [0, 47, 48, 49, 200]) {
      const value = nest(depth, [new Ref('a'), new Map([[new Ref('b'), 1]])]);
      deepStrictEqual(send(value), value);
    }
  });

  it.each([
    ['a function', () => {}],
    ['a symbol', Symbol('s')],
    ['a promise', Promise.resolve()],
    ['a Proxy', new Proxy({}, {})],
    ['a local ref', new Ref('local')],
    ['an instance of Foo', new (class Foo {})()],
    ['an instance of Stack', new (class Stack extends Array {})()],
    ['an instance of Module', new (class Module {})()],
    ['an instance of WeakMap', new WeakMap()],
    ['an instance of URL', new URL('file:///a')],
    ['an instance of Array Iterator', [].values()],
    ['an instance of Date', Object.create(Date.prototype)],
  ])('refuses %s with its path', (what, bad) => {
    const refusal = refusalOf(() => send([{ ok: 1, 'a b': new Map([['k', new Set([0, { save: bad }])]]) }]));
    expect([refusal.what, refusal.kind]).toEqual([what, 'type']);
    expect(formatPath('args', refusal.path)).toBe('args[0]["a b"].k[1].save');
  });

  it('gives the path through a hot shape and a deep value', () => {
    for (let round = 0; round < 300; round++) send({ hotA: 1, hotB: 2 });
    expect(refusalOf(() => send({ hotA: 1, hotB: Symbol() })).path).toEqual(['hotB']);
    const { path } = refusalOf(() => send(nest(500, [0, Symbol()])));
    expect(path).toEqual([...new Array(500).fill('next'), 1]);
    expect(formatPath('event', path).length).toBeLessThan(100);
  });

  it("reads a getter once, and lets the getter's own error through", () => {
    let reads = 0;
    const withGetter = (get) => Object.defineProperty({}, 'a', { get, enumerable: true });
    expect(send(withGetter(() => ++reads))).toEqual({ a: 1 });
    expect(reads).toBe(1);
    expect(() => send(withGetter(() => JSON.parse('{')))).toThrow(SyntaxError);
  });

  it.each([
    ['objects', (next) => ({ next }), (value) => value.next],
    ['arrays', (next) => [next], (value) => value[0]],
    ['maps', (next) => new Map([[0, next]]), (value) => value.get(0)],
  ])('carries %s to the greatest depth, and no deeper', (_, wrap, unwrap) => {
    expect(nest(MAX_DEPTH, send(nest(MAX_DEPTH, 'end', wrap)), unwrap)).toBe('end');
    expect(refusalOf(() => send(nest(MAX_DEPTH + 1, 'end', wrap))).kind).toBe('depth');
  });

  it('refuses a message that is too large before copying it', () => {
    expect(refusalOf(() => send({ a: new ArrayBuffer(MAX_SIZE) }))).toMatchObject({ kind: 'size', path: [] });
  });

  it.each([30_000_000, 2 ** 32 - 1])('carries a sparse array of length %i without its holes', (length) => {
    const sparse = [];
    sparse[length - 1] = 'last';
    const before = process.memoryUsage().heapUsed;
    const copy = send(sparse);
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(20e6);
    expect([copy.length, Object.entries(copy)]).toEqual([length, [[String(length - 1), 'last']]]);
  });

  it('keeps keys as data when their shape is hot', () => {
    for (const key of ['"};throw 1;//', '__proto__', 'a,b', '\u2028', '7', 'constructor']) {
      const value = { [key]: { a: 1 }, z: 2 };
      for (let round = 0; round < 300; round++) deepStrictEqual(send(value), value);
    }
  });
});
