import type {
  AsyncValue,
  Emitter,
  EventStream,
  ListSignal,
  Signal,
  WritableList,
  WritableSignal,
} from 'skerry/reactive';
import type { Ref } from '../api/ref.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<T>(value: T): { is<U>(proof: Same<T, U>): void };

declare const ref: Ref<
  never,
  {
    count: WritableSignal<number>;
    user: Signal<AsyncValue<string>>;
    items: WritableList<string>;
    ticks: Emitter<Date>;
    add(amount: number): number;
    range(end: number): AsyncGenerator<bigint>;
  }
>;

typeOf(ref.signals.count).is<Signal<AsyncValue<number>>>(true);
typeOf(ref.signals.user).is<Signal<AsyncValue<string>>>(true);
typeOf(ref.lists.items.sorted(() => 0)).is<ListSignal<string>>(true);
typeOf(ref.lists.items.state).is<Signal<AsyncValue<void>>>(true);
typeOf(ref.streams.ticks).is<EventStream<Date>>(true);
typeOf(ref.iterate.range(3)).is<AsyncIterable<bigint>>(true);

// @ts-expect-error: a mirror is read-only
ref.signals.count.set(1);
// @ts-expect-error: a mirror is read-only
ref.lists.items.push('a');
// @ts-expect-error: a mirror is read-only
ref.streams.ticks.emit(new Date());
// @ts-expect-error: a stream is no signal
ref.signals.ticks;
// @ts-expect-error: a signal is no list
ref.lists.count;
// @ts-expect-error: a signal is no stream
ref.streams.count;
// @ts-expect-error: it is no generator
ref.iterate.add(1);
// @ts-expect-error: the end is a number
ref.iterate.range('3');
