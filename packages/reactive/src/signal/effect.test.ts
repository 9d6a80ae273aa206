import { expect, onTestFinished, test } from 'vitest';
import { batch, computed, effect, scope, setErrorHandler, signal } from '../index.js';
import { createRootScope, setAmbientScope } from '../internal.js';

function fail(message) {
  throw new Error(message);
}

test('an effect disposes of what it made, then cleans up, then runs again', () => {
  const round = signal(1);
  const log = [];
  const outer = effect(() => {
    const n = round.get();
    log.push(`run ${n}`);
    effect(() => () => log.push(`inner cleanup ${n}`));
    return () => log.push(`cleanup ${n}`);
  });
  round.set(2);
  outer.dispose();
  expect(log).toEqual(['run 1', 'inner cleanup 1', 'cleanup 1', 'run 2', 'inner cleanup 2', 'cleanup 2']);
});

test('a child never runs on a value for which its parent drops it', () => {
  const user = signal({ name: 'a' });
  const isPresent = computed(() => user.get() !== undefined);
  const log = [];
  effect(() => {
    // The child reads the signal first, so a write reaches it ahead of its parent.
    if (user.peek() !== undefined) effect(() => void log.push(user.get().name));
    isPresent.get();
  });
  user.set(undefined);
  expect(log).toEqual(['a']);
});

test('pausing an effect pauses its children, and each catches up on resume', () => {
  const [outer, inner] = [signal(0), signal(0)];
  const log = [];
  const parent = effect(() => {
    log.push(`outer ${outer.get()}`);
    effect(() => void log.push(`inner ${inner.get()}`));
  });
  parent.pause();
  expect([outer.isWired, inner.isWired]).toEqual([false, false]);
  inner.set(1);
  parent.resume();
  parent.pause();
  inner.set(2);
  outer.set(2);
  parent.resume();
  expect(log).toEqual(['outer 0', 'inner 0', 'inner 1', 'outer 2', 'inner 2']);
});

test('an effect made in a paused scope starts on resume', () => {
  const owner = scope();
  let runs = 0;
  owner.pause();
  owner.run(() => effect(() => void runs++));
  expect(runs).toBe(0);
  owner.resume();
  expect(runs).toBe(1);
});

test('an effect that disposes of itself still has its last cleanup run', () => {
  const source = signal(0);
  const log = [];
  const self = effect(() => {
    const value = source.get();
    if (value === 1) self.dispose();
    return () => log.push(value);
  });
  source.set(1);
  expect([log, source.isWired]).toEqual([[0, 1], false]);
});

test('a cleanup does not wake the other effects of a scope that is being disposed of', () => {
  const source = signal(0);
  const log = [];
  scope(() => {
    effect(() => void log.push(source.get()));
    effect(() => () => source.set(1));
  }).dispose();
  expect(log).toEqual([0]);
});

test('an error goes to the nearest scope, else the global handler, else the writer', () => {
  const source = signal(0);
  const log = [];
  const owner = scope();
  owner.onError((error) => log.push(`scope: ${error.message}`));
  owner.run(() => effect(() => void effect(() => void (source.get() && fail('owned')))));
  effect(() => void (source.get() && fail('free')));
  expect(() => source.set(1)).toThrow('free');
  onTestFinished(() => setErrorHandler(undefined));
  setErrorHandler((error) => log.push(`global: ${error.message}`));
  source.set(2);
  expect(log).toEqual(['scope: owned', 'scope: owned', 'global: free']);
});

test('a first run that throws leaves nothing running', () => {
  const source = signal(0);
  let runs = 0;
  const body = () => {
    runs++;
    effect(() => void source.get());
    source.set(source.get() + 1);
    fail('broken');
  };
  expect(() => effect(body)).toThrow('broken');
  expect([runs, source.isWired]).toEqual([1, false]);
});

test("a batch's error and its effects' errors are thrown together", () => {
  const source = signal(0);
  effect(() => void (source.get() && fail('effect')));
  const body = () => {
    source.set(1);
    fail('body');
  };
  expect(() => batch(body)).toThrow(expect.objectContaining({ errors: [new Error('body'), new Error('effect')] }));
});

test('a runaway effect is disposed of, and one that looks on is not', () => {
  const count = signal(0);
  let seen = 0;
  effect(() => {
    seen = count.get();
  });
  const runaway = effect(() => void (count.get() > 0 && count.set(count.get() + 1)));
  expect(() => count.set(1)).toThrow('ERR_RUNAWAY');
  expect([runaway.isDisposed, seen]).toEqual([true, 100]);
  count.set(-1);
  expect(seen).toBe(-1);
});

test('a runaway that replaces itself with new effects is stopped too', () => {
  const count = signal(0);
  const spawn = () => {
    let isArmed = false;
    const self = effect(() => {
      const value = count.get();
      if (!isArmed) return;
      self.dispose();
      owner.run(spawn);
      count.set(value + 1);
    });
    isArmed = true;
  };
  const owner = scope(spawn);
  expect(() => count.set(1)).toThrow('ERR_RUNAWAY');
  expect(count.isWired).toBe(false);
});

test('a long relay of effects is no runaway', () => {
  const signals = Array.from({ length: 1000 }, () => signal(0));
  for (let i = 1; i < signals.length; i++) effect(() => signals[i].set(signals[i - 1].get()));
  signals[0].set(7);
  expect(signals.at(-1).get()).toBe(7);
});

test.each([
  ['a batch', () => batch(() => batch(() => fail('broken')))],
  ['a computed', () => computed(() => computed(() => fail('broken')).get()).get()],
  ['an effect', () => effect(() => void effect(() => fail('broken')))],
  ['a cleanup', () => effect(() => () => fail('broken')).dispose()],
  ['a listener', () => signal(0).subscribe(() => fail('broken'))],
  ['equals', () => batch(() => signal(0, { equals: () => fail('broken') }).set(1))],
  ['onWire', () => effect(() => void signal(0, { onWire: () => fail('broken') }).get())],
])('after %s throws in one ambient scope, another goes on untouched', (_name, misbehave) => {
  const [mine, theirs] = [createRootScope(), createRootScope()];
  let ambient = theirs;
  setAmbientScope(() => ambient);
  onTestFinished(() => setAmbientScope(() => undefined));
  expect(misbehave).toThrow('broken');

  ambient = mine;
  const source = signal(0);
  source.get();
  expect(source.isWired).toBe(false);
  const log = [];
  effect(() => void log.push(source.get()));
  theirs.dispose();
  source.set(1);
  expect(log).toEqual([0, 1]);
  mine.dispose();
  expect(source.isWired).toBe(false);
});
