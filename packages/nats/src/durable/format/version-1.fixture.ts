/** The events that version-1.fixture.json holds, by id. Add to both; never change what is there. */

export class Money {
  constructor(readonly cents: number) {}
}
export class Basket extends Map {}

function cyclic() {
  const address = { city: 'Bodø' };
  const order = { from: address, to: address, all: new Set() };
  order.all.add(order);
  return order;
}

function sparse() {
  const array = Object.assign(new Array(5), { note: 'gaps' });
  array[3] = 'x';
  return array;
}

function failure() {
  const error = Object.assign(new RangeError('too far', { cause: 'distance' }), { code: 'E_FAR' });
  delete error.stack;
  return error;
}

export const EVENTS = new Map<string, unknown>([
  ['plain', { order: 17, lines: [{ sku: 'å-1', price: 9.5 }], gift: false, note: null }],
  ['undefined', undefined],
  ['numbers', [-0, Number.NaN, Infinity, -Infinity, 1e21, 5e-324, -(2n ** 70n)]],
  ['a lone \ud800, a line\r\nand 100% Nats-Rollup', 'lone \udc00, paired 😀, "quoted"\n'],
  ['sparse', sparse()],
  ['dates', [new Date(0), new Date(8.64e15)]],
  ['regexp', /a\/[b-c]+/giu],
  ['collections', new Map<unknown, unknown>([[{ key: 1 }, new Set([1, 'one'])]])],
  ['bytes', [Buffer.from('hi'), Uint8Array.of(1, 2).buffer, new DataView(Uint8Array.of(3).buffer)]],
  ['typed', [Uint16Array.of(0x0102), Int32Array.of(-2), Float64Array.of(1.5), BigUint64Array.of(1n)]],
  ['boxed', [Object(1), Object('s'), Object(true), Object(2n)]],
  ['error', failure()],
  ['cyclic', cyclic()],
  ['keys', [JSON.parse('{"__proto__":{"admin":true}}'), { $: 'bigint', value: '1' }]],
  ['classes', Object.assign(new Basket([['tea', new Money(450)]]), { owner: 'ada' })],
]);
