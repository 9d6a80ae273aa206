import { of, Subject, from as toRx } from 'rxjs';
import { signal } from '../signal/index.js';
import { emitter } from './emitter.js';
import type { EventStream } from './event-stream.js';
import { from } from './from.js';
import { interval } from './interval.js';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Takes the stream in a call of its own, so that the expected type cannot steer the inference. */
declare function eventsOf<T>(stream: EventStream<T>): { are<U>(proof: Same<T, U>): void };

const numbers = interval(1);
const words = emitter<string>();

eventsOf(numbers.merge(words, from([true]))).are<number | string | boolean>(true);
eventsOf(numbers.concat(words)).are<number | string>(true);
eventsOf(numbers.zip(words)).are<[number, string]>(true);
eventsOf(words.drop(1).distinct().debounce(1).throttle(1).takeUntil(numbers).buffer(2)).are<string[]>(true);
eventsOf(from(of(1, 2))).are<number>(true);
eventsOf(from(new Subject<string>())).are<string>(true);
eventsOf(from(toRx(words))).are<string>(true);
eventsOf(from(toRx(signal(1)))).are<number>(true);
eventsOf(from(Promise.resolve(1))).are<number>(true);
eventsOf(
  numbers.join(words, function* (event) {
    if (event.kind === 'event') yield event.side === 'left' ? event.value.toFixed() : event.value.trim();
  }),
).are<string>(true);
eventsOf(numbers.join(words, (event) => (event.kind === 'end' ? [1] : undefined))).are<number>(true);

// @ts-expect-error an end has no value
numbers.join(words, (event) => [event.value]);
// @ts-expect-error there are two sides
numbers.join(words, (_, control) => void control.detach('middle'));
// @ts-expect-error an array is not a stream
numbers.merge([1]);
// @ts-expect-error the comparison is given strings
words.distinct((a: number, b: number) => a === b);
// @ts-expect-error a number is no source
from(1);
