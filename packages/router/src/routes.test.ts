import fc from 'fast-check';
import { expect, test } from 'vitest';
import { param, route, routes, withQuery } from './index.js';

const seed = Number(process.env.SEED ?? 20_261_220);
const origin = 'https://example.com';
const user = route('user', '/users/:id', { params: { id: param.int } });
const search = route('search', '/search', {
  query: { q: param.text, page: param.optional(param.int), tag: param.list(param.text) },
});
const app = routes([user, search, route('file', '/files/*path')], { origin });

test('an integer segment takes whole decimal numbers only', () => {
  const id = (text) => app.match(`/users/${text}`)?.id;
  expect(['1234', '1234/', '-100500'].map(id)).toEqual([1234, 1234, -100500]);
  for (const text of ['1234h', '124.00', '0e', '', '1//', '1/2', '9007199254740993']) expect(id(text)).toBeUndefined();
});

test('another origin, or a bad escape, is no match', () => {
  expect(app.match(`${origin}/users/1`)).toEqual({ kind: 'user', id: 1 });
  const others = [
    'https://example.org',
    'http://example.com',
    `${origin}:8`,
    '//example.org',
    '/\\example.org',
    'http://[',
  ];
  for (const other of others) expect(app.match(`${other}/users/1`)).toBeUndefined();
  for (const other of [origin, 'http://a.invalid', '//b.invalid']) {
    expect(routes([user]).match(`${other}/users/1`)).toBeUndefined();
  }
  for (const url of ['/files/%', '/files/%ED%A0%80', '/search?q=%zz', '/users/1#%']) {
    expect(app.match(url)).toBeUndefined();
  }
});

test('escapes decode in place, and a plus is a space in the query alone', () => {
  expect(app.match('/files/a%2Fb/c+d/~e')).toEqual({ kind: 'file', path: ['a/b', 'c+d', '~e'] });
  expect(app.match('/search?q=a+b%2B&q=x&z')).toStrictEqual({ kind: 'search', q: 'a b+', tag: [] });
  expect(app.print({ kind: 'file', path: ['', '.', '..', '~'] })).toBe('/files/~/~./~../~~');
  expect(app.match('/search')).toBeUndefined();
  expect(app.match('/search?q=&page=x')).toBeUndefined();
});

test('the first route that fits wins both ways, and drops no value', () => {
  const site = routes([
    route('n', '/n'),
    route('n', '/big/:n', { params: { n: param.int }, when: ({ n }) => n > 100 }),
    route('n', '/any/:n', { params: { n: param.int } }),
    route('other', '/any/:text'),
  ]);
  expect([undefined, 101, 5].map((n) => site.print({ kind: 'n', n }))).toEqual(['/n', '/big/101', '/any/5']);
  expect(['/big/5', '/any/5', '/any/x'].map((url) => site.match(url)?.kind)).toEqual([undefined, 'n', 'other']);
  expect(() => site.print({ kind: 'other', text: '5' })).toThrow(/ERR_UNPRINTABLE_PAGE.*earlier route "\/any\/:n"/);
});

test('custom codecs, choices and shared parameters', () => {
  const big = { parse: BigInt, print: String };
  const group = [route('a', '/a/:n', { params: { n: big } }), route('b', '/b')];
  const site = routes(withQuery({ lang: param.oneOf('en', 'fr') }, group));
  expect(site.match('/a/7?lang=fr')).toEqual({ kind: 'a', n: 7n, lang: 'fr' });
  expect(site.print({ kind: 'b', lang: 'en' })).toBe('/b?lang=en');
  expect([site.match('/a/x?lang=fr'), site.match('/b?lang=de')]).toEqual([undefined, undefined]);
});

test('a base bounds what matches', () => {
  const at = (base, url) => routes([route('home', '/'), user], { base }).match(url)?.kind;
  const urls = ['/app', '/app/users/1', '/apple', '/users/1', '/?t=1#/users/1', '/app#/users/1', '/'];
  expect(urls.map((url) => at('/app', url) ?? '-').join(' ')).toBe('home user - - - home -');
  expect(urls.map((url) => at('/#', url) ?? '-').join(' ')).toBe('- - - - user - home');
  expect(at('#', '/any/where#/users/1')).toBe('user');
});

test('a page that would not come back is refused', () => {
  const pages = [1.5, '1', Number.NaN, [1], undefined].map((id) => ({ kind: 'user', id }));
  for (const page of [...pages, { kind: 'file', path: 'a' }, { kind: 'file', path: [{}] }, { kind: 'x' }]) {
    expect(() => app.print(page)).toThrow('ERR_UNPRINTABLE_PAGE');
  }
});

test('bad definitions are refused', () => {
  const bases = ['//x', '/\\x', '/.//x', '/\t/x', 'app', '/a?b', '/#x', 'https://example.org'];
  for (const define of [
    ...['a', '/a/', '//a', '/..', '/a?b', '/:a/:a', '/:kind', '/*a/b', '/:', '/:a.json'].map(
      (p) => () => route('a', p),
    ),
    ...bases.map((base) => () => routes([], { base })),
    () => route('a', '/:a', { params: { b: param.int } }),
    () => route('a', '/', { fragment: param.list(param.int) }),
    () => route('a', '/', { querry: {} }),
    () => withQuery({ id: param.int }, [user]),
    () => routes([[user]]),
    () => routes([], { origin: `${origin}/path` }),
  ]) {
    expect(define).toThrow('ERR_INVALID_ARGUMENT');
  }
});

test(`any text comes back from a URL of the same origin, but a lone surrogate is refused (seed ${seed})`, () => {
  const awkward = fc.constantFrom(...'./\\%~?#&=+ \t\n\0:@', '..', '%2e', '%2F', '__proto__', 'constructor');
  const whole = fc.oneof(fc.string({ unit: awkward, maxLength: 3 }), fc.string({ unit: 'binary', maxLength: 6 }));
  const text = fc.oneof(
    { arbitrary: whole, weight: 40 },
    { arbitrary: fc.constantFrom('\ud800', 'a\udc00'), weight: 1 },
  );
  const texts = fc.array(text, { maxLength: 3 });
  const key = fc.oneof(fc.constantFrom('__proto__', 'toString'), whole);
  const base = fc.constantFrom('', '/', '/a b/', '/#', '/app/index.html#', '#');
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const optional = fc.option(text, { nil: undefined });
  const parts = fc.record({ head: text, rest: texts, list: texts, fragment: optional, number });
  const property = fc.property(base, key, optional, parts, (base, key, value, parts) => {
    fc.pre(key !== 'kind' && !Object.hasOwn(parts, key));
    const query = { [key]: param.optional(param.text), list: param.list(param.text), number: param.number };
    const site = routes([route('p', '/:head/*rest', { query, fragment: param.optional(param.text) })], {
      base,
      origin,
    });
    const entries = Object.entries({ kind: 'p', ...parts, [key]: value }).filter(([, item]) => item !== undefined);
    const page = Object.fromEntries(entries);
    if (entries.flat(2).some((item) => typeof item === 'string' && !item.isWellFormed())) {
      expect(() => site.print(page)).toThrow(/ERR_UNPRINTABLE_PAGE.*lone surrogate/);
      return;
    }
    const url = site.print(page);
    const absolute = new URL(url, origin);
    expect(absolute.origin).toBe(origin);
    for (const form of [url, absolute.href])
      expect(new Map(Object.entries(site.match(form)))).toEqual(new Map(entries));
  });
  fc.assert(property, { seed, numRuns: 2000 });
});
