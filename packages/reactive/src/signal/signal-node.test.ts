import { describe, expect, test, vi } from 'vitest';
import { batch, computed, effect, emitter, scope, signal, untrack } from '../index.js';

function record(source) {
  const log = [];
  const subscription = source.subscribe((value) => log.push(value), { onError: (error) => log.push(error.message) });
  return { log, subscription };
}

function failOn(bad) {
  return (value) => {
    if (value === bad) throw new Error(`bad ${bad}`);
    return value;
  };
}

describe('computed', () => {
  test('is lazy, and is given its previous value even after an error', () => {
    const amount = signal(1);
    const compute = vi.fn((previous = 0) => previous + failOn(0)(amount.get()));
    const total = computed(compute);
    expect(compute).not.toHaveBeenCalled();
    expect(total.get()).toBe(1);
    amount.set(0);
    expect(() => total.get()).toThrow('bad 0');
    expect(() => total.peek()).toThrow('bad 0');
    amount.set(5);
    expect(total.get()).toBe(6);
    expect(compute).toHaveBeenCalledTimes(3);
  });

  test('names the members of a cycle, and each recovers when it opens', () => {
    const isClosed = signal(true);
    const a = computed(() => (isClosed.get() ? b.get() : 1), { name: 'a' });
    const b = computed(() => c.get() + 1, { name: 'b' });
    const c = computed(() => a.get() + 1, { name: 'c' });
    expect(() => computed(() => a.get(), { name: 'outside' }).get()).toThrow(/ERR_CYCLE.*: a -> b -> c -> a;/);
    const { log } = record(b);
    isClosed.set(false);
    expect(log).toEqual([expect.stringContaining('ERR_CYCLE'), 3]);
  });

  test('finds a cycle through peek', () => {
    const self = computed(() => self.peek(), { name: 'self' });
    expect(() => self.get()).toThrow('self -> self');
  });
});

describe('equals', () => {
  test('is Object.is by default', () => {
    const value = signal(Number.NaN);
    const { log } = record(value);
    for (const next of [Number.NaN, 0, -0, -0]) value.set(next);
    expect(log).toEqual([Number.NaN, 0, -0]);
  });

  test('false makes every write a change', () => {
    const value = signal(1, { equals: false });
    const { log } = record(value);
    value.set(1);
    batch(() => value.set(1));
    expect(log).toEqual([1, 1, 1]);
  });

  test('a function keeps the old value, and what it reads is not tracked', () => {
    const tolerance = signal(1);
    const value = signal(0);
    const rough = computed(() => value.get(), { equals: (a, b) => Math.abs(a - b) <= tolerance.get() });
    const { log } = record(rough);
    value.set(1);
    expect([rough.get(), tolerance.isWired]).toEqual([0, false]);
    value.set(2);
    expect(log).toEqual([0, 2]);
  });
});

describe('follow', () => {
  test('tracks a formula until the next write', () => {
    const a = signal(5);
    const b = signal(0);
    const { log } = record(b);
    b.follow(() => a.get() + 5);
    a.set(10);
    b.set(15);
    a.set(20);
    expect(a.isWired).toBe(false);
    b.follow(() => a.get() * 2);
    b.update((value) => value + 1);
    a.set(30);
    expect(log).toEqual([0, 10, 15, 40, 41]);
  });

  test('is fresh and unwired while unobserved', () => {
    const a = signal(5);
    const b = signal(0);
    b.follow(() => a.get() + 5);
    const doubled = b.map((value) => value * 2);
    expect(doubled.get()).toBe(20);
    a.set(10);
    expect([doubled.get(), a.isWired]).toEqual([30, false]);
  });

  test('a write ends a cycle of followers', () => {
    const a = signal(0, { name: 'a' });
    const b = signal(0, { name: 'b' });
    a.follow(() => b.get());
    b.follow(() => a.get() + 1);
    expect(() => a.get()).toThrow('a -> b -> a');
    a.set(1);
    expect(b.get()).toBe(2);
  });

  test('a formula cannot write the signal that follows it', () => {
    const a = signal(0);
    a.follow(() => a.set(1));
    expect(() => a.get()).toThrow('ERR_CYCLE');
  });
});

test('update and map add no dependencies', () => {
  const count = signal(0);
  const other = signal(1);
  effect(() => count.update((value) => value + other.get()));
  record(count.map((value) => value + other.get()));
  expect([count.get(), other.isWired]).toEqual([1, false]);
});

describe('onWire', () => {
  test('runs for the first observer and after the last, and the observer starts from what it wrote', () => {
    const log = [];
    const source = signal('unknown', {
      onWire() {
        log.push('start');
        source.set('ready');
        return () => log.push('stop');
      },
    });
    const upper = source.map((text) => text.toUpperCase());
    expect(upper.get()).toBe('UNKNOWN');
    const first = effect(() => void log.push(upper.get()));
    const second = source.subscribe(() => {});
    first.dispose();
    expect(log).toEqual(['start', 'READY']);
    second.dispose();
    expect(log).toEqual(['start', 'READY', 'stop']);
  });

  test('is not restarted or cut off when the effect that wired it runs again', () => {
    const events = emitter();
    const onWire = vi.fn(() => void events.subscribe((event) => source.set(event)));
    const source = signal(0, { onWire });
    const round = signal(0);
    effect(() => {
      round.get();
      effect(() => void source.get());
    });
    round.set(1);
    events.emit(7);
    expect([source.get(), onWire.mock.calls.length]).toEqual([7, 1]);
  });

  test('an error in it fails the subscribe and leaves nothing wired', () => {
    const source = signal(0, { onWire: () => failOn(1)(1) });
    expect(() => source.subscribe(() => {})).toThrow('bad 1');
    expect(source.isWired).toBe(false);
  });
});

describe('with streams', () => {
  test('changes skips the current value, carries errors, and is wired on demand', () => {
    const source = signal(0);
    const checked = source.map(failOn(2));
    expect(checked.changes).toBe(checked.changes);
    expect(source.isWired).toBe(false);
    const { log, subscription } = record(checked.changes);
    for (const value of [1, 2, 3]) source.set(value);
    subscription.pause();
    expect(source.isWired).toBe(false);
    source.set(4);
    subscription.resume();
    source.set(5);
    expect(log).toEqual([1, 'bad 2', 3, 5]);
  });

  test('toSignal listens while observed, and holds an error until the next event', () => {
    const events = emitter();
    const latest = events.toSignal('none');
    events.emit('missed');
    const { log, subscription } = record(latest);
    events.emit('a');
    events.error(new Error('broken'));
    expect(() => latest.get()).toThrow('broken');
    events.emit('a');
    subscription.dispose();
    expect(log).toEqual(['none', 'a', 'broken', 'a']);
    expect([events.isWired, latest.get()]).toEqual([false, 'a']);
  });

  test('switchMap follows the selected signal', () => {
    const inner = [signal('a'), signal('b')];
    const choice = signal(0);
    const select = vi.fn((at) => inner[at]);
    const { log } = record(choice.switchMap(select));
    inner[0].set('A');
    choice.set(1);
    inner[0].set('unheard');
    expect(log).toEqual(['a', 'A', 'b']);
    expect([inner[0].isWired, select.mock.calls.length]).toEqual([false, 2]);
  });

  test('switchMap follows the selected stream, and outlives its end', () => {
    const inner = [emitter(), emitter(), signal(0)];
    const choice = signal(0);
    const { log, subscription } = record(choice.switchMap((at) => inner[at]));
    inner[0].emit('a');
    choice.set(1);
    expect(inner[0].isWired).toBe(false);
    inner[1].emit('b');
    inner[1].end();
    choice.set(2);
    choice.set(0);
    inner[0].emit('c');
    subscription.dispose();
    expect(log).toEqual(['a', 'b', expect.stringContaining('ERR_INVALID_ARGUMENT'), 'c']);
    expect([choice.isWired, inner[0].isWired]).toEqual([false, false]);
  });
});

describe('for await', () => {
  test('gives the current value, then the latest, and lets go on break', async () => {
    const source = signal(0);
    const seen = [];
    for await (const value of source) {
      seen.push(value);
      if (value === 4) break;
      source.set(value + 1);
      source.set(value + 2);
    }
    expect([seen, source.isWired]).toEqual([[0, 2, 4], false]);
  });

  test('fails on an error, and then ends', async () => {
    const source = signal(0);
    const iterator = source.map(failOn(1))[Symbol.asyncIterator]();
    await iterator.next();
    const waiting = iterator.next();
    source.set(1);
    await expect(waiting).rejects.toThrow('bad 1');
    expect([(await iterator.next()).done, source.isWired]).toEqual([true, false]);
  });

  test('fails when its scope is disposed of', async () => {
    const owner = scope();
    const iterator = owner.run(() => signal(0)[Symbol.asyncIterator]());
    await iterator.next();
    const waiting = iterator.next();
    owner.dispose();
    await expect(waiting).rejects.toThrow('ERR_DISPOSED');
  });
});

test.each([
  () => computed(1),
  () => effect(),
  () => batch(null),
  () => untrack('x'),
  () => signal(0, null),
  () => signal(0, { equals: true }),
  () => signal(0, { name: 1 }),
  () => signal(0, { onWire: 1 }),
  () => signal(0).update(1),
  () => signal(0).follow(signal(1)),
  () => signal(0).map(),
  () => signal(0).switchMap((value) => value),
  () => signal(0).subscribe(),
])('refuses bad input: %s', (call) => {
  expect(call).toThrow('ERR_INVALID_ARGUMENT');
});
