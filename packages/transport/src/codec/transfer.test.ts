import { once } from 'node:events';
import { MessageChannel } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { transfer } from './index.js';
import { nest, refusalOf, routes, Wire } from './routes.fixture.js';

describe.each(routes)('transfer in a value that is %s', (_, send) => {
  it('moves a buffer from wherever it is, once', () => {
    const bytes = new Uint8Array([1, 2, 3]);
    const tail = bytes.subarray(1);
    const inner = transfer({ bytes, map: new Map([[bytes.buffer, new Set([tail])]]) }, [bytes, bytes.buffer]);
    const copy = nest(100, send(nest(100, inner)), (value) => value.next);
    expect(bytes.length).toBe(0);
    expect([...copy.bytes]).toEqual([1, 2, 3]);
    const [tailCopy] = copy.map.get(copy.bytes.buffer);
    expect([...tailCopy]).toEqual([2, 3]);
    expect(refusalOf(() => send({ bytes }))).toMatchObject({
      what: expect.stringMatching(/already moved/),
      path: ['bytes'],
    });
  });

  it('moves a Buffer that owns its memory', () => {
    const buffer = Buffer.alloc(65_536, 1);
    expect(send(transfer(buffer, [buffer])).equals(Buffer.alloc(65_536, 1))).toBe(true);
    expect(buffer.length).toBe(0);
  });

  it('copies a view that does not own its whole buffer, and uses up its mark', () => {
    const pooled = Buffer.from('abc');
    const part = new Uint8Array([1, 2, 3]).subarray(1);
    const copy = send(transfer({ pooled, part }, [pooled, part]));
    expect([`${copy.pooled}`, `${pooled}`, [...copy.part], [...part]]).toEqual(['abc', 'abc', [2, 3], [2, 3]]);
    expect([copy.part.buffer.byteLength, send(part).buffer.byteLength]).toEqual([2, 3]);
  });

  it('copies memory that cannot be moved', () => {
    for (const memory of [Buffer.from('a').buffer, new WebAssembly.Memory({ initial: 1 }).buffer]) {
      const { byteLength } = memory;
      expect([send(transfer(memory, [memory])).byteLength, memory.byteLength]).toEqual([byteLength, byteLength]);
    }
  });

  it('moves nothing when the send is refused, or the field dropped', () => {
    const bytes = new Uint8Array(4);
    const bad = transfer({ bytes, save() {} }, [bytes]);
    expect(refusalOf(() => send(bad)).path).toEqual(['save']);
    send(Object.assign(new Error('x'), { bad }));
    expect(bytes.length).toBe(4);
  });

  it('refuses a buffer that a getter has moved meanwhile', () => {
    const bytes = new Uint8Array(4);
    const value = Object.defineProperty({ bytes }, 'late', { get: () => send(bytes).length, enumerable: true });
    expect(refusalOf(() => send(transfer(value, [bytes]))).what).toMatch(/already moved/);
  });

  it('moves a port only if it is marked and open', async () => {
    const { port1, port2 } = new MessageChannel();
    expect(refusalOf(() => send({ port1 })).advice).toMatch(/transfer/);
    const copy = send(transfer({ port1 }, [port1]));
    port2.postMessage('hello');
    expect(await once(copy.port1, 'message')).toEqual(['hello']);
    port2.close();
    for (const port of [port1, port2]) expect(refusalOf(() => send(transfer(port, [port]))).what).toMatch(/closed/);
  });
});

describe('transfer', () => {
  it('keeps its marks when the packet is discarded', () => {
    const wire = new Wire();
    const bytes = new Uint8Array(4);
    wire.encoder.encode(transfer(bytes, [bytes]));
    wire.encoder.discard();
    expect(bytes.length).toBe(4);
    wire.send(bytes);
    expect(bytes.length).toBe(0);
  });

  it.each([[undefined], [new ArrayBuffer(1)], [[{}]], [[null]], [[new SharedArrayBuffer(1)]]])(
    'refuses a bad list (%#)',
    (moved) => {
      expect(() => transfer({}, moved)).toThrow(/^transfer (takes|cannot move)/);
    },
  );
});
