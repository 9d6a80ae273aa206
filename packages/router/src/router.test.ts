import { effect, scope } from 'skerry/reactive';
import { expect, test } from 'vitest';
import { browserHistory, memoryHistory, param, route, router, routes } from './index.js';
import { fakeWindow } from './window.fixture.js';

const list = [route('home', '/'), route('user', '/users/:id', { params: { id: param.int } })];
const user = (id) => ({ kind: 'user', id });
const parseState = (saved) => {
  if (typeof saved !== 'number') throw new TypeError('not a number');
  return saved;
};

test.each([
  ['memory', '', () => memoryHistory()],
  ['browser', '', () => browserHistory(fakeWindow('https://example.com/'))],
  ['browser', '/#', () => browserHistory(fakeWindow('https://example.com/'))],
])('page and state move together over %s history, base "%s"', async (_, base, history) => {
  using app = router(routes(list, { base }), { history: history(), parseState });
  const seen = [];
  effect(() => void seen.push(`${app.page.get().id}:${app.state.get()}`));
  app.push(user(1), 10);
  app.push(user(2));
  app.replace(user(3), 30);
  for (const steps of [-1, 1]) {
    const moved = app.page.changes.next();
    app.go(steps);
    await moved;
  }
  app.go(0);
  expect(seen).toEqual(['undefined:undefined', '1:10', '2:undefined', '3:30', '1:10', '3:30']);
});

test('hash links move the page and the title, until the scope ends', () => {
  const window = fakeWindow('https://example.com/tool?token=1');
  const owner = scope();
  const options = { history: browserHistory(window), title: (page) => page.kind };
  const app = owner.run(() => router(routes(list, { base: '#' }), options));
  app.push(user(1));
  expect([window.location.href, window.document.title]).toEqual(['https://example.com/tool?token=1#/users/1', 'user']);
  window.followHashLink('#/x');
  expect([app.page.get(), window.document.title]).toEqual([{ kind: 'notFound', url: '/tool?token=1#/x' }, 'notFound']);
  owner.dispose();
  window.followHashLink('#/');
  expect(app.page.get().kind).toBe('notFound');
  expect(() => app.push(user(1))).toThrow('ERR_DISPOSED');
});

test('an unknown URL and corrupt state fall back', () => {
  const history = browserHistory(fakeWindow('https://example.com//example.org/', 'junk'));
  const plain = router(routes(list), { history, parseState });
  expect([plain.page.get(), plain.state.get()]).toEqual([{ kind: 'notFound', url: '/.//example.org/' }, undefined]);
  const app = router(routes(list), { history, parseState, fallback: () => user(0), fallbackState: () => -1 });
  expect([app.page.get(), app.state.get()]).toEqual([user(0), -1]);
});

test('saving state leaves the page alone, and a refused move changes nothing', () => {
  const window = fakeWindow('https://example.com/users/1');
  const app = router(routes(list), { history: browserHistory(window), parseState });
  const page = app.page.get();
  app.replace(user(1), 5);
  expect(() => app.push(user(1.5))).toThrow('ERR_UNPRINTABLE_PAGE');
  expect(() => app.push(user(2), () => {})).toThrow('ERR_INVALID_ARGUMENT');
  expect(app.page.get()).toBe(page);
  expect([app.state.get(), window.history.length]).toEqual([5, 1]);
  expect(() => browserHistory()).toThrow('memoryHistory');
});

test('memory history keeps the newest 1,000 entries, and a push drops those ahead', () => {
  const app = router(routes(list), { history: memoryHistory() });
  for (let id = 1; id <= 1001; id++) app.push(user(id));
  app.go(-1000);
  app.go(-999);
  expect(app.page.get()).toEqual(user(2));
  app.push(user(0));
  app.go(1);
  expect(app.page.get()).toEqual(user(0));
});
