// Checked by the compiler, never run.
import type { Signal } from 'skerry/reactive';
import { memoryHistory, type PageOf, param, route, router, routes, split, withQuery } from './index.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

const app = routes([
  route('home', '/'),
  route('user', '/users/:id', { params: { id: param.int }, when: (page) => page.id > 0 }),
  route('file', '/files/:drive/*path', { fragment: param.optional(param.int) }),
  ...withQuery({ lang: param.oneOf('en', 'fr') }, [
    route('search', '/search', { query: { q: param.optional(param.text), tag: param.list(param.int) } }),
    route('about', '/about'),
  ]),
]);

type Of<Kind> = Extract<PageOf<typeof app>, { kind: Kind }>;
true satisfies Same<Of<'home'>, { readonly kind: 'home' }>;
true satisfies Same<Of<'user'>, { readonly kind: 'user'; readonly id: number }>;
true satisfies Same<Of<'file'>['path'], readonly string[]>;
true satisfies Same<Of<'file'>['fragment'], number | undefined>;
true satisfies Same<Of<'about'>['lang'], 'en' | 'fr'>;

app.print({ kind: 'search', tag: [], lang: 'en' });
// @ts-expect-error: a missing parameter
app.print({ kind: 'user' });
// @ts-expect-error: a parameter of the wrong type
app.print({ kind: 'user', id: '1' });
// @ts-expect-error: a misspelt parameter
app.print({ kind: 'search', tag: [], lang: 'en', query: 'x' });
// @ts-expect-error: a missing shared parameter
app.print({ kind: 'about' });
// @ts-expect-error: not one of the choices
app.print({ kind: 'about', lang: 'de' });
// @ts-expect-error: an unknown kind
app.print({ kind: 'nowhere' });
// @ts-expect-error: a codec for a segment that the pattern lacks
route('user', '/users/:id', { params: { di: param.int } });
// @ts-expect-error: a segment cannot be optional
route('user', '/users/:id', { params: { id: param.optional(param.int) } });
// @ts-expect-error: a pattern starts with a slash
route('user', 'users');

const plain = router(app, { history: memoryHistory(), fallback: () => ({ kind: 'home' }) });
// @ts-expect-error: state needs parseState
plain.push({ kind: 'home' }, 1);
// @ts-expect-error: it has no route
plain.push({ kind: 'notFound', url: '/' });
const stateful = router(app, { history: memoryHistory(), parseState: Number, fallbackState: () => 0 });
stateful.push({ kind: 'home' }, 1);
// @ts-expect-error: state of the wrong type
stateful.push({ kind: 'home' }, 'one');

const few = router(routes([route('user', '/:name')]), { history: memoryHistory() });
const view = split(few.page, { user: (page) => page.get().name, notFound: (page) => page.get().url.length });
true satisfies Same<typeof view, Signal<string | number>>;
// @ts-expect-error: a forgotten kind
split(few.page, { user: () => 1 });
// @ts-expect-error: a fallback that lacks a parameter
router(app, { history: memoryHistory(), fallback: () => ({ kind: 'user' }) });
// @ts-expect-error: a fallback of an unknown kind
router(app, { history: memoryHistory(), fallback: () => ({ kind: 'nowhere' }) });
true satisfies Same<Parameters<typeof plain.push>[0], PageOf<typeof app>>;
