import fc from 'fast-check';
import { Tag } from './format.js';
import { Kind } from './kind.js';

const u32 = (n: number): number[] => [n & 255, (n >>> 8) & 255, (n >>> 16) & 255, n >>> 24];
const f64 = (n: number): number[] => [...new Uint8Array(new Float64Array([n]).buffer)];
export const text = (s: string): number[] => [Tag.ShortString + s.length, ...Buffer.from(s, 'latin1')];
export const number = (n: number): number[] => [Tag.Float64, ...f64(n)];
export const counted = (tag: number, count: number): number[] => [tag, ...u32(count)];
export const parts = (kind: number, head: number[][], items: number[][]): number[] => [
  ...counted(Tag.Parts, items.length),
  kind,
  head.length,
  ...head.flat(),
  ...items.flat(),
];

const byte = fc.oneof(fc.nat(Tag.Dropped), fc.nat(255));
const size = fc.constantFrom(0, 1, 2, 33, 1000, 2 ** 22, 2 ** 25 - 1, 2 ** 30, 2 ** 31, 2 ** 32 - 1);

type Edit = (bytes: number[], at: number) => unknown;
const edit = fc.oneof<fc.Arbitrary<Edit>[]>(
  byte.map((value) => (bytes, at) => bytes.splice(at, 1, value)),
  fc.nat(7).map((bit) => (bytes, at) => bytes.splice(at, 1, bytes[at] ^ (1 << bit))),
  size.map((count) => (bytes, at) => bytes.splice(at, 4, ...u32(count))),
  fc.array(byte).map((extra) => (bytes, at) => bytes.splice(at, 0, ...extra)),
  fc.nat(16).map((length) => (bytes, at) => bytes.splice(at, length)),
  fc.nat(64).map((length) => (bytes, at) => bytes.splice(at, 0, ...bytes.slice(at, at + length))),
);

/** Overwrites, flips, inserts, deletes and repeats bytes of a packet. */
export const damage = fc
  .array(fc.tuple(edit, fc.noBias(fc.nat())), { minLength: 1, maxLength: 4 })
  .map((edits) => (packet: Uint8Array) => {
    const bytes = [...packet];
    for (const [apply, at] of edits) apply(bytes, at % Math.max(1, bytes.length));
    return bytes;
  });

export const noise = fc.array(byte, { maxLength: 200, size: 'max' });

const word = fc
  .constantFrom(
    ...['', '', '', '__proto__', 'constructor', 'prototype', 'length', 'toString', 'stack', 'id', '0', '30000000'],
    ...['Error', 'AggregateError', 'DOMException', 'Function', 'Object', 'Float64Array', 'Buffer', 'Known', '"+x+"'],
  )
  .map(text);
const amount = fc.oneof(size, fc.constantFrom(-1, 0.5, Number.NaN, Infinity, 2 ** 53)).map(number);
const kind = fc.constantFrom(...Object.values(Kind), 255);

/** Packets that follow the grammar and mean nonsense. Blind damage seldom gets this far into the decoder. */
export const forgery = fc
  .letrec<{ value: number[]; fields: number[][] }>((tie) => ({
    fields: fc.array(fc.tuple(word, tie('value')), { maxLength: 3 }).map((pairs) => pairs.flat()),
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(word, amount),
      fc
        .tuple(fc.constantFrom(Tag.Repeat, Tag.Native, Tag.NativeBuffer, Tag.ArrayBuffer), fc.nat(2))
        .map(([tag, index]) => counted(tag, index)),
      tie('fields').map((items) => [...counted(Tag.Fields, items.length / 2), ...items.flat()]),
      fc.tuple(fc.nat(3), word, tie('value')).map(([slot, key, value]) => [Tag.NewShape, slot, 0, 1, ...key, ...value]),
      fc.tuple(fc.nat(3), tie('value')).map(([slot, value]) => [Tag.Shaped, slot, 0, ...value]),
      fc
        .tuple(
          kind,
          word,
          amount,
          fc.oneof(word, amount),
          fc.oneof(tie('fields'), fc.array(tie('value'), { maxLength: 3 })),
        )
        .map(([type, name, count, base, items]) => parts(type, [name, count, base], items)),
    ),
  }))
  .value.map((value) => [1, ...value]);
