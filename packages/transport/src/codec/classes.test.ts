import { deepStrictEqual } from 'node:assert';
import { describe, expect, it } from 'vitest';
import { Decoder, Encoder, registerClass } from './index.js';
import { handles, Ref, refusalOf, routes, toPayload } from './routes.fixture.js';

class Point {
  x = 1;
}
class Stack extends Array {}
class Index extends Map {
  label = 'i';
}
class Refusal extends TypeError {}
for (const type of [Point, Stack, Index, Refusal]) registerClass(type);

describe.each(routes)('an instance of a registered class that is %s', (_, send) => {
  it('keeps its prototype and contents', () => {
    const value = [new Point(), Stack.from([1, 2]), new Index([[1, new Point()]]), new Refusal('no')];
    deepStrictEqual(send(value), value);
  });

  it('runs no setter of its class', () => {
    class Guarded {
      set x(_) {
        throw new Error('the setter ran');
      }
    }
    registerClass(Guarded);
    expect(send(Object.defineProperty(new Guarded(), 'x', { value: 1, enumerable: true })).x).toBe(1);
  });

  it('does not make its subclasses sendable', () => {
    expect(refusalOf(() => send(new (class Pixel extends Point {})())).what).toBe('an instance of Pixel');
  });
});

describe('registerClass', () => {
  it('reaches instances that arrived before it, which can be sent on meanwhile', () => {
    const packet = new Encoder(handles).encode(new Point());
    const bytes = Buffer.from(packet.bytes.subarray(0, packet.length));
    bytes.write('Later', bytes.indexOf('Point'));
    const receive = () => new Decoder(handles).decode(toPayload(bytes));
    const early = [receive(), ...routes.map(([, send]) => send(receive()))];
    const frozen = Object.freeze(receive());
    const crowd = Array.from({ length: 20_000 }, receive);
    class Later {}
    registerClass(Later);
    expect(early.map(Object.getPrototypeOf).every((prototype) => prototype === Later.prototype)).toBe(true);
    expect([frozen, ...crowd].every((instance) => instance instanceof Later && instance.x === 1)).toBe(true);
  });

  it('takes the same module loaded twice, but no other class of that name', () => {
    const load = () => class Twice {};
    registerClass(load());
    registerClass(load());
    expect(() => registerClass(Point, 'Twice')).toThrow(/another class is registered as "Twice"/);
  });

  it.each([[undefined], [() => {}], [Map], [Ref], [class Day extends Date {}], [Point, ''], [Point, 5]])(
    'refuses bad arguments (%#)',
    (type, name) => {
      expect(() => registerClass(type, name)).toThrow(TypeError);
    },
  );
});
