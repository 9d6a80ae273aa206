import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatPath, Portable, registerClass } from '#transport';
import { escapeHeader, unescapeHeader } from './headers.js';
import { readBody } from './read.js';
import { MAX_DEPTH } from './version.js';
import { Basket, EVENTS, Money } from './version-1.fixture.js';
import { writeBody } from './write.js';

// fast-check prints the seed of a run that fails.
const seed = Number(process.env.SEED ?? 20_260);
const stored = JSON.parse(readFileSync(new URL('./version-1.fixture.json', import.meta.url), 'utf8'));

registerClass(Money);
registerClass(Basket);

const write = (value, most = 2 ** 20) => writeBody(value, most);
const read = (text) => readBody(Buffer.from(text));
const roundTrip = (value) => readBody(write(value));
const nest = (depth, wrap) => Array.from({ length: depth }).reduce(wrap, 0);

function refusal(value, most?) {
  try {
    write(value, most);
  } catch (error) {
    return `${error.kind}: ${error.what} at ${formatPath('event', error.path)}`;
  }
}

const anyText = fc.string({ unit: fc.integer({ min: 0, max: 0xffff }).map((unit) => String.fromCharCode(unit)) });
const anyValue = fc.anything({
  key: fc.oneof(fc.constantFrom('$', '__proto__', 'toJSON', 'value', 'length', '7'), anyText),
  values: [
    anyText,
    fc.double(),
    fc.bigInt(),
    fc.boolean(),
    fc.date({ noInvalidDate: true }),
    fc.constantFrom(null, undefined, 'ref', 'shared'),
  ],
  withBoxedValues: true,
  withMap: true,
  withSet: true,
  withSparseArray: true,
  withTypedArray: true,
  maxDepth: 4,
});

describe('the fixture of version 1', () => {
  test('holds every event', () => {
    expect(stored.messages.map(({ headers }) => unescapeHeader(headers['Nats-Msg-Id']))).toEqual([...EVENTS.keys()]);
  });

  test.each([...EVENTS].map(([id, event], index) => [escapeHeader(id), event, stored.messages[index]]))(
    '%s is read as it was, and written as it is',
    (id, event, { headers, body }) => {
      deepStrictEqual(read(body), event);
      expect([id, write(event).toString()]).toEqual([headers['Nats-Msg-Id'], body]);
    },
  );
});

describe('a round trip', () => {
  test('gives an equal value', () => {
    const property = fc.property(anyValue, (value) => deepStrictEqual(roundTrip(value), value));
    fc.assert(property, { seed, numRuns: 1000 });
  });

  test('keeps the shape of any graph', () => {
    const makers = [() => ({}), () => ({ $: 0 }), () => [], () => new Map(), () => new Error(), () => new Money(1)];
    const linksOf = (node) => (node instanceof Map ? [...node.values()] : [node[0], node[1]]);
    const graph = fc.array(fc.tuple(fc.constantFrom(...makers), fc.nat(), fc.nat()), { minLength: 1 });
    const shapeOf = (nodes) => nodes.map((node) => linksOf(node).map((target) => nodes.indexOf(target)));
    const property = fc.property(graph, (plan) => {
      const nodes = plan.map(([make]) => make());
      for (const [index, [, ...targets]] of plan.entries()) {
        for (const [key, target] of targets.entries()) {
          if (nodes[index] instanceof Map) nodes[index].set(key, nodes[target % nodes.length]);
          else nodes[index][key] = nodes[target % nodes.length];
        }
      }
      expect(shapeOf(roundTrip(nodes))).toEqual(shapeOf(nodes));
    });
    fc.assert(property, { seed, numRuns: 300 });
  });

  test('keeps an invalid date, a stack and a DOMException', () => {
    const error = new AggregateError([new TypeError('inner')], 'outer');
    const [date, copy, aborted] = roundTrip([new Date(Number.NaN), error, new DOMException('late', 'AbortError')]);
    expect(date.getTime()).toBeNaN();
    expect([copy.stack, copy.errors[0].name]).toEqual([error.stack, 'TypeError']);
    expect([aborted instanceof DOMException, aborted.name, aborted.message]).toEqual([true, 'AbortError', 'late']);
  });

  test('keeps only the bytes of a view, in memory of their own', () => {
    const [part, buffer] = roundTrip([Uint16Array.of(1, 2, 3).subarray(1, 2), Buffer.from('pooled')]);
    expect([[...part], part.buffer.byteLength, buffer.buffer.byteLength]).toEqual([[2], 2, 6]);
  });

  test('drops the fields of an error that cannot be stored, and keeps what they shared', () => {
    const kept = { n: 1 };
    const copy = roundTrip([Object.assign(new Error('x'), { lost: [kept, () => {}], code: 7 }), kept, kept]);
    expect([Object.keys(copy[0]), copy[1], copy[1] === copy[2]]).toEqual([['code'], kept, true]);
  });

  test('of an id gives the id, through text that is safe in a header', () => {
    const ids = fc.array(fc.oneof(anyText, fc.constantFrom('%', '%0041', 'Nats-', 'N'))).map((list) => list.join(''));
    const property = fc.property(ids, (id) => {
      expect(escapeHeader(id)).not.toMatch(/[^!-~]|Nats-/);
      expect(unescapeHeader(escapeHeader(id))).toBe(id);
    });
    fc.assert(property, { seed });
  });
});

describe('writing refuses', () => {
  test.each([
    [{ user: { save() {} } }, 'a function at event.user.save'],
    [new Map([['k', [Symbol()]]]), 'a symbol at event.k[0]'],
    [{ $: 1, to: new (class extends Portable {})() }, 'a channel or a ref at event.to'],
    [[new SharedArrayBuffer(1)], 'shared memory at event[0]'],
    [new Set([new Int32Array(new SharedArrayBuffer(4))]), 'shared memory at event[0]'],
    [{ file: new Blob([]) }, 'an instance of Blob at event.file'],
    [new (class Stranger {})(), 'an instance of Stranger at event'],
  ])('what is not data, and says where: %#', (value, expected) => {
    expect(refusal(value)).toBe(`type: ${expected}`);
  });

  test('by the size in bytes', () => {
    expect(write('ééé', 8).length).toBe(8);
    expect(refusal('éééé', 8)).toBe('size: more than 8 bytes at event');
  });

  test.each([(inner) => [inner], (inner) => new Map([[0, inner]]), (cause) => ({ $: cause })])(
    'exactly the depth that reading would: %#',
    (wrap) => {
      const deepest = write(nest(MAX_DEPTH, wrap));
      expect(write(readBody(deepest)).equals(deepest)).toBe(true);
      expect(refusal(nest(MAX_DEPTH + 1, wrap))).toMatch(/^depth/);
      expect(() => read(`[${deepest}]`)).toThrow('nested');
    },
  );
});

describe('reading', () => {
  test.each([
    '',
    '{"a":',
    '{"$":"future"}',
    '{"$":"ref","id":0}',
    '{"$":"shared","id":0,"value":{"$":"shared","id":1,"value":{}}}',
    '{"$":"number","value":"12"}',
    '{"$":"bigint","value":""}',
    '{"$":"date","value":"1 May"}',
    '{"$":"boxed","value":null}',
    '{"$":"bytes","type":"Function","value":""}',
    '{"$":"bytes","type":"Uint8Array","value":4000000000}',
    '{"$":"bytes","type":"Uint8Array","value":"!!"}',
    '{"$":"bytes","type":"Uint32Array","value":"AA=="}',
    '{"$":"array","length":-1}',
    '{"$":"array","length":0,"fields":[["length",4000000000]]}',
    '{"$":"map","entries":[[1]]}',
    '{"$":"object","fields":[[1,2]]}',
    '{"$":"error","type":"Function"}',
  ])('refuses %s', (text) => {
    expect(() => read(text)).toThrow();
  });

  test('refuses bytes that are not UTF-8', () => {
    expect(() => readBody(Uint8Array.of(0x22, 0xff, 0x22))).toThrow();
  });

  test('allocates nothing for the holes that an array claims', () => {
    const before = process.memoryUsage().heapUsed;
    const arrays = read(`[${Array(100).fill('{"$":"array","length":30000000,"fields":[["5",1]]}')}]`);
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(50 * 2 ** 20);
    expect(arrays[99].length).toBe(30_000_000);
  });

  test('changes no prototype', () => {
    const copy = read('{"$":"object","fields":[["__proto__",{"__proto__":{"$":"map"}}]]}');
    const inner = Object.getOwnPropertyDescriptor(copy, '__proto__').value;
    expect([copy, inner].map(Object.getPrototypeOf)).toEqual([Object.prototype, Object.prototype]);
  });

  test('a damaged body gives an error, or a value that can be stored again', () => {
    const bodies = fc.constantFrom(...stored.messages.map(({ body }) => body));
    const property = fc.property(bodies, fc.nat(), fc.nat(12), fc.json({ maxDepth: 1 }), (body, at, cut, put) => {
      let value: unknown;
      try {
        value = read(body.slice(0, at % body.length) + put + body.slice((at % body.length) + cut));
      } catch (error) {
        return error instanceof Error;
      }
      return write(value).length > 0;
    });
    fc.assert(property, { seed, numRuns: 3000 });
  });
});
