// Checked by the compiler, and never run.
import type { ListSignal } from '../list/list-signal.js';
import type { EventStream } from '../stream/event-stream.js';
import { bind, computed, dep, dirtyView, graphNode, type Signal, signal, until } from './index.js';

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): { is<B>(...proof: Same<A, B> extends true ? [] : [never]): void };
declare const clicks: EventStream<Date>;
declare const dates: ListSignal<Date>;

const count = signal(0);
const text = signal('');
const maybe = signal<string | null>(null);
const doubled = computed(() => count.get() * 2);

typeOf(count.scan((all, n) => all + n, '')).is<Signal<string>>();
typeOf(count.recover(() => null)).is<Signal<number | null>>();
typeOf(count.switchMap(() => text)).is<Signal<string>>();
typeOf(count.switchMap(() => clicks)).is<EventStream<Date>>();
typeOf(count.switchMap(() => dates)).is<ListSignal<Date>>();
typeOf(signal(count).switchMap((inner) => inner)).is<Signal<number>>();
// @ts-expect-error a plain value cannot be switched to
count.switchMap((n) => n);
// @ts-expect-error the step must return the state's type
count.scan((_, n) => `${n}`, 0);

const label = dep(count, { get: (n) => n.toFixed(), set: (value) => value.length });
typeOf(label.get()).is<string>();
label.set('1', { submissive: true });
// @ts-expect-error the view holds strings
label.set(1);
// @ts-expect-error `set` must give the owner's type
dep(count, { get: (n) => n, set: (n) => `${n}` });
// @ts-expect-error a computed cannot be an owner
dep(doubled, { get: (n) => n, set: (n) => n });

bind(count, signal(1), { wins: 'right' });
bind(text, count, { toRight: (value) => value.length, toLeft: (n) => n.toFixed() });
bind(text, label);
// @ts-expect-error different types need converters
bind(text, count);
// @ts-expect-error null could reach the right side
bind(maybe, text);
// @ts-expect-error null could reach the left side
bind(text, maybe);
// @ts-expect-error both converters or none
bind(text, count, { toRight: Number });
// @ts-expect-error a computed cannot be bound
bind(count, doubled);

typeOf(until(maybe, (value) => value !== null)).is<Promise<string>>();
typeOf(until(count, (n) => n > 1, { timeout: 1 })).is<Promise<number>>();
// @ts-expect-error a stream has no present value
until(clicks, () => true);

typeOf(dirtyView(count).get()).is<number>();
// @ts-expect-error a dirty view is written only by flush
dirtyView(count).set(1);
// @ts-expect-error a stream is not in the graph
graphNode(clicks);

const starts = signal(0, {
  onWire(start) {
    starts.set(start);
  },
});
typeOf(starts.get()).is<number>();
