import { describe, expect, it } from 'vitest';
import { nest, routes } from './routes.fixture.js';

class HttpError extends RangeError {
  status = 404;
  get name() {
    return 'HttpError';
  }
  get code() {
    return 'E_HTTP';
  }
}

describe.each(routes)('an error that is %s', (_, send) => {
  it('keeps its name, message, stack, causes and fields, as the nearest built-in type', () => {
    const error = new HttpError('gone', { cause: new TypeError('inner', { cause: 7 }) });
    const copy = send(error);
    expect(Object.getPrototypeOf(copy)).toBe(RangeError.prototype);
    expect([copy.name, copy.message, copy.stack, copy.code]).toEqual(['HttpError', 'gone', error.stack, 'E_HTTP']);
    expect({ ...copy }).toEqual({ status: 404 });
    expect(copy.cause).toBeInstanceOf(TypeError);
    expect(copy.cause.cause).toBe(7);
  });

  it('keeps the errors of an AggregateError', () => {
    const copy = send(new AggregateError([new SyntaxError('a'), 'b'], 'all'));
    expect(copy).toBeInstanceOf(AggregateError);
    expect(copy.errors).toEqual([new SyntaxError('a'), 'b']);
  });

  it('keeps a DOMException', () => {
    const error = AbortSignal.abort().reason;
    const copy = send(error);
    expect(copy).toBeInstanceOf(DOMException);
    expect([copy.name, copy.message, copy.code, copy.stack]).toEqual(['AbortError', error.message, 20, error.stack]);
  });

  it('can be its own cause', () => {
    const error = new Error('loop');
    error.cause = error;
    const copy = send(error);
    expect(copy.cause).toBe(copy);
  });

  it.each([0, 100])('loses only its unsendable fields, at depth %i', (depth) => {
    const shared = { onlyHere: 1 };
    for (let round = 0; round < 5; round++) {
      const request = { shared, list: Array.from({ length: 50 }, () => ({})), big: new Uint8Array(1e5), end() {} };
      const error = Object.assign(new Error('x'), { request, retry() {}, shared, again: request });
      Object.defineProperty(error, 'broken', { get: () => JSON.parse('{'), enumerable: true });
      const [copy, after] = nest(depth, send(nest(depth, [error, shared])), (value) => value.next);
      expect({ ...copy }).toEqual({ shared });
      expect(copy.shared).toBe(after);
    }
  });

  it('tries each unsendable field once, however many errors hold it', () => {
    const wrap = (field) => ({ error: Object.assign(new Error('x'), { a: field, b: field }), end() {} });
    expect(Object.keys(send(nest(60, 0, wrap).error))).toEqual([]);
  });
});
