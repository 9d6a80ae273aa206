import type { Signal } from '../signal/signal.js';
import { type ListSignal, list } from './index.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function itemsOf<T>(source: ListSignal<T>): { are<U>(proof: Same<T, U>): void };

const numbers = list([1, 2]);
const mixed = numbers.concat(list(['a']));

itemsOf(mixed).are<number | string>(true);
itemsOf(numbers.mapItems((n) => n > 1)).are<boolean>(true);
itemsOf(numbers.flatMapItems((n) => new Set([`${n}`]))).are<string>(true);
itemsOf(mixed.filter((item) => typeof item === 'string')).are<string>(true);
itemsOf(mixed.takeWhile((item) => typeof item === 'number')).are<number>(true);
itemsOf(numbers.sorted((a, b) => a - b).slice(1)).are<number>(true);
numbers satisfies Signal<readonly number[]>;
numbers satisfies ListSignal<number | string>;

// @ts-expect-error: the items are numbers
numbers.push('a');
// @ts-expect-error: a view cannot be edited
numbers.slice(1).push(1);
// @ts-expect-error: nor can the array
numbers.get().push(1);
// @ts-expect-error: an array is not a list
numbers.concat([1]);
// @ts-expect-error: a number is not iterable
numbers.flatMapItems((n) => n);
// @ts-expect-error: a comparator returns a number
numbers.sorted((a, b) => a > b);
// @ts-expect-error: only an update has a previous value
numbers.deltas.subscribe(([delta]) => delta.previous);
