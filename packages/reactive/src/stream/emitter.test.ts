import { expect, test } from 'vitest';
import { BUFFER_LIMIT } from '../buffer-limit.js';
import { effect, emitter, signal } from '../index.js';
import { fail, record } from './record.fixture.js';

test('repeats are delivered, errors do not end it, and nothing follows the end', () => {
  const source = emitter();
  source.emit('unheard');
  const { log, subscription } = record(source);
  source.emit(1);
  source.emit(1);
  source.error(new Error('x'));
  source.emit(undefined);
  source.end();
  source.emit(2);
  source.error(new Error('late'));
  source.end();
  expect(log).toEqual([1, 1, '!x', undefined, 'end']);
  expect([source.isEnded, source.isWired, subscription.isDisposed]).toEqual([true, false, true]);
});

test('a late subscriber hears the end at once, and a paused one on resume', () => {
  const source = emitter();
  const paused = record(source.map(String));
  paused.subscription.pause();
  source.end();
  expect([record(source).log, record(source.map(String)).log, paused.log]).toEqual([['end'], ['end'], []]);
  paused.subscription.resume();
  expect(paused.log).toEqual(['end']);
});

test('writes made by a listener reach every listener in one order', () => {
  const source = emitter();
  const first = [];
  source.subscribe(
    (n) => {
      first.push(n);
      if (n !== 1) return;
      source.emit(2);
      source.error(new Error('x'));
      source.end();
      source.emit(3);
    },
    { onError: () => first.push('!x') },
  );
  const second = record(source.map((n) => n));
  source.emit(1);
  expect(first).toEqual([1, 2, '!x']);
  expect(second.log).toEqual([1, 2, '!x', 'end']);
});

test("a listener's error loses none of the writes it made", () => {
  const source = emitter();
  source.subscribe((n) => {
    if (n !== 1) return;
    source.emit(2);
    fail('after emit');
  });
  const { log } = record(source);
  expect(() => source.emit(1)).toThrow('after emit');
  source.emit(3);
  expect(log).toEqual([1, 2, 3]);
});

test('a listener that joins or leaves during an event does not hear it', () => {
  const source = emitter();
  let joined: ReturnType<typeof record>;
  source.subscribe(() => {
    left.subscription.dispose();
    joined ??= record(source);
  });
  const left = record(source);
  source.emit(1);
  source.emit(2);
  expect([left.log, joined.log]).toEqual([[], [2]]);
});

test('the writes that one listener may queue are bounded', () => {
  const source = emitter();
  source.subscribe(
    () => {
      for (;;) source.emit(0);
    },
    { once: true },
  );
  const { log } = record(source);
  expect(() => source.emit(0)).toThrow('ERR_BUFFER_FULL');
  expect(log.length).toBe(BUFFER_LIMIT + 1);
});

test('an effect that emits does not depend on what the listeners read', () => {
  const source = emitter();
  const read = signal(0);
  const log = [];
  source.subscribe(() => log.push(read.get()));
  effect(() => source.emit(1));
  read.set(1);
  expect(log).toEqual([0]);
});
