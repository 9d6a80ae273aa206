import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Subjects } from './subjects.js';
import { tokenOf } from './token.js';

const seed = Number(process.env.SEED ?? 20_260);
const check = (...property) => fc.assert(fc.property(...property), { seed, numRuns: 300 });

const anyUnit = fc.nat(0xffff).map((code) => String.fromCharCode(code));
// Few units, and those that escapes are made of, so that near misses are common.
const trickyUnit = fc.constantFrom('a', 'A', '_', '.', '_002e', '_005f', '002e', 'x', '\ud800', '\udc00', '\ufffd');
const name = fc.oneof(
  fc.string({ unit: anyUnit, minLength: 1, maxLength: 300, size: 'max' }),
  fc.string({ unit: trickyUnit, minLength: 1, maxLength: 3 }),
  fc
    .tuple(fc.integer({ min: 80, max: 100 }), fc.string({ unit: trickyUnit, maxLength: 3 }))
    .map(([length, end]) => 'a'.repeat(length) + end),
);

describe(`tokenOf (seed ${seed})`, () => {
  test('gives a short token that is safe in a subject, a key, a stream and a file name', () => {
    check(name, (text) => void expect(tokenOf(text)).toMatch(/^[a-z0-9_-]{1,96}$/));
  });

  test("gives different names different tokens, also where one name is the other's token", () => {
    const names = fc.sample(name, { seed, numRuns: 4000 });
    const all = new Set([...names, ...names.map(tokenOf)]);
    expect(new Set([...all].map(tokenOf)).size).toBe(all.size);
  });

  test('can be read back, unless the name is long', () => {
    const read = (token) => token.replace(/_(.{4})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
    check(fc.string({ unit: fc.oneof(anyUnit, trickyUnit), maxLength: 10 }), (text) => read(tokenOf(text)) === text);
  });

  test('lets two tokens be joined by _x and split again', () => {
    check(name, name, (left, right) => {
      expect(`${tokenOf(left)}_x${tokenOf(right)}`.split('_x')).toEqual([tokenOf(left), tokenOf(right)]);
    });
  });

  test("keeps a cluster's subjects at their depth", () => {
    check(name, (cluster) => {
      const subjects = new Subjects(cluster);
      expect([subjects.all, subjects.packetsFor('0'), subjects.bucket].map((each) => each.split('.').length)).toEqual([
        3, 4, 1,
      ]);
    });
  });
});

test('stored names keep their tokens', () => {
  expect(['orders-2', 'A.b', '*', '\ud800'].map(tokenOf)).toEqual(['orders-2', '_0041_002eb', '_002a', '_d800']);
});
