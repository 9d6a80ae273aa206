import { effect, scope, signal } from 'skerry/reactive';
import { expect, test } from 'vitest';
import { memoryHistory, route, router, routes, split } from './index.js';

const user = (id) => ({ kind: 'user', id });
const login = { kind: 'login' };

test('user 1, user 2, login, user 3 builds the user view twice, and ends each view with its run', () => {
  const page = signal(user(1));
  const log = [];
  const feeds = [];
  const owner = scope(() => {
    split(page, {
      user(feed) {
        feeds.push(feed);
        log.push('build');
        feed.subscribe(({ id }) => log.push(id));
        scope().onDispose(() => log.push('end'));
      },
      login: () => log.push('login'),
    });
  });
  for (const next of [user(2), login, user(3)]) page.set(next);
  owner.dispose();
  page.set(login);
  expect(log).toEqual(['build', 1, 2, 'end', 'login', 'build', 3, 'end']);
  expect(feeds.map((feed) => feed.get().id)).toEqual([2, 3]);
});

test('nobody sees a page beside the view of another kind', () => {
  const page = signal(user(1));
  const seen = [];
  const view = split(page, {
    user() {
      effect(() => void seen.push(`inside ${page.get().kind}`));
      return 'user';
    },
    login: () => 'login',
  });
  effect(() => void seen.push(`${page.get().kind} ${view.get()}`));
  page.set(login);
  expect(seen).toEqual(['inside user', 'user user', 'login login']);
});

test('a view that throws is reported, and the next run is built', () => {
  const page = signal(user(1));
  const view = split(page, { user: (feed) => feed.get().id });
  expect(() => page.set({ kind: 'toString' })).toThrow('no view for the kind "toString"');
  page.set(user(2));
  expect(view.get()).toBe(2);
});

test('a view may redirect while it is built', () => {
  const app = router(routes([route('home', '/'), route('login', '/login')]), { history: memoryHistory('/x') });
  const view = split(app.page, {
    notFound: () => app.replace({ kind: 'login' }),
    home: () => app.replace({ kind: 'login' }),
    login: () => 'login',
  });
  expect(view.get()).toBe('login');
  app.push({ kind: 'home' });
  expect(view.get()).toBe('login');
});
