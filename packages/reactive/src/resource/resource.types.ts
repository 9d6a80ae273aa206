// Checked by the compiler and never run.

import { emitter } from '../stream/emitter.js';
import { AsyncValue, family, type Resource, Result, resource, retry } from './index.js';

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): void };

const count = resource(async () => 1);
const words = resource(async function* () {
  yield 'word';
});
typeOf(count).is<Resource<number>>(true);
typeOf(words).is<Resource<string>>(true);
typeOf(resource(() => emitter<Date>())).is<Resource<Date>>(true);
typeOf(resource(async () => [1], { initial: [] })).is<Resource<number[]>>(true);
typeOf(count.promise).is<Promise<number>>(true);
count.set(AsyncValue.loading());
count.set(AsyncValue.error(new Error()));
// @ts-expect-error: the wrong type of value
count.set(AsyncValue.data('1'));
// @ts-expect-error: a bare value is not a state
count.set(1);
// @ts-expect-error: no such order
resource(async () => 1, { order: 'fastest' });

const state = count.get();
typeOf(state.value).is<number | undefined>(true);
if (state.status === 'data') typeOf(state.value).is<number>(true);

const full = AsyncValue.match(state, { data: (n) => n, loading: () => null, error: (error) => String(error) });
typeOf(full).is<number | string | null>(true);
const partial = AsyncValue.match(state, { data: (n) => n, else: () => null, skipError: true });
typeOf(partial).is<number | null>(true);
// @ts-expect-error: forgets error
AsyncValue.match(state, { data: () => 1, loading: () => 2 });
// @ts-expect-error: forgets loading
AsyncValue.match(state, { data: () => 1, error: () => 2 });
// @ts-expect-error: forgets data
AsyncValue.match(state, { loading: () => 1, error: () => 2 });

typeOf(AsyncValue.map(state, (n) => n > 0)).is<AsyncValue<boolean>>(true);
typeOf(AsyncValue.require(state)).is<number>(true);
typeOf(AsyncValue.all([state, words.get()])).is<AsyncValue<[number, string]>>(true);
typeOf(AsyncValue.all({ n: state, word: words.get() })).is<AsyncValue<{ n: number; word: string }>>(true);
typeOf(AsyncValue.guard(async () => 1)).is<Promise<AsyncValue<number>>>(true);

const result = Result.guard(() => Math.random());
typeOf(result).is<Result<number>>(true);
typeOf(Result.guard(async () => 1)).is<Promise<Result<number>>>(true);
// @ts-expect-error: `ok` has not been checked
result.value;
typeOf(retry(async ({ attempt }) => attempt)).is<Promise<number>>(true);

const users = family((key: { id: number }) => resource(async () => String(key.id)));
typeOf(users({ id: 1 })).is<Resource<string>>(true);
// @ts-expect-error: the wrong type of key
users({ id: '1' });
