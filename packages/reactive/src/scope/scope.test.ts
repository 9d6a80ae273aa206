import { afterEach, describe, expect, test } from 'vitest';
import { emitter, scope, setErrorHandler } from '../index.js';
import { createRootScope, setAmbientScope } from '../internal.js';
import { fail, record } from '../stream/record.fixture.js';

afterEach(() => {
  setErrorHandler(undefined);
  setAmbientScope(() => undefined);
});

describe('ownership', () => {
  test('pauses, resumes and disposes of everything made inside it', () => {
    const source = emitter();
    const log = [];
    const outer = scope(() => {
      source.subscribe((n) => log.push(`outer ${n}`));
      scope(() => source.subscribe((n) => log.push(`inner ${n}`)));
      source.subscribe((n) => log.push(`free ${n}`), { scope: null });
    });
    source.emit(1);
    outer.pause();
    source.emit(2);
    outer.resume();
    source.emit(3);
    outer[Symbol.dispose]();
    source.emit(4);
    expect(log).toEqual(['outer 1', 'inner 1', 'free 1', 'free 2', 'outer 3', 'inner 3', 'free 3', 'free 4']);
  });

  test('resuming a scope leaves alone what was paused by hand', () => {
    const owner = scope();
    const { subscription } = record(emitter(), { scope: owner });
    subscription.pause();
    owner.pause();
    owner.resume();
    expect(subscription.isPaused).toBe(true);
    owner.pause();
    subscription.resume();
    expect(subscription.isPaused).toBe(true);
    owner.resume();
    expect(subscription.isPaused).toBe(false);
  });

  test('a subscription added to a paused scope starts on resume', () => {
    const source = emitter();
    const owner = scope();
    owner.pause();
    const { log, subscription } = record(source);
    expect([owner.add(subscription), owner.add(subscription), source.isWired]).toEqual([true, false, false]);
    source.emit(1);
    owner.resume();
    source.emit(2);
    expect(log).toEqual([2]);
  });

  test('add moves a subscription, remove frees it, and a disposed scope takes nothing', () => {
    const [first, second] = [scope(), scope()];
    const { subscription } = record(emitter(), { scope: first });
    second.add(subscription);
    first.dispose();
    expect(first.add(subscription)).toBe(false);
    second.remove(subscription);
    second.dispose();
    expect(subscription.isDisposed).toBe(false);
  });

  test('owns a subscription that the user implemented', () => {
    const log = [];
    const own = {
      pause: () => log.push('pause'),
      resume: () => log.push('resume'),
      dispose: () => log.push('dispose'),
    };
    const owner = scope();
    expect([owner.add(own), owner.add(own)]).toEqual([true, false]);
    owner.pause();
    owner.resume();
    owner.dispose();
    expect(log).toEqual(['pause', 'resume', 'dispose']);
  });

  test("what a listener subscribes to belongs to its own scope, not the writer's", () => {
    const [source, other] = [emitter(), emitter()];
    const reader = scope(() => source.subscribe(() => other.subscribe(() => {})));
    scope(() => source.emit(1)).dispose();
    expect(other.isWired).toBe(true);
    reader.dispose();
    expect(other.isWired).toBe(false);
  });

  test('the ambient scope owns what no running scope does, and once disposed of subscribes to nothing', () => {
    const ambient = createRootScope();
    setAmbientScope(() => ambient);
    const source = emitter();
    const early = record(source);
    const explicit = createRootScope().run(() => record(emitter()));
    ambient.dispose();
    const late = record(source);
    expect([early, explicit, late].map(({ subscription }) => subscription.isDisposed)).toEqual([true, false, true]);
    expect(source.isWired).toBe(false);
  });

  test('a body that throws leaves nothing subscribed', () => {
    const source = emitter();
    expect(() => scope(() => record(source) && fail('body'))).toThrow('body');
    expect(source.isWired).toBe(false);
  });

  test('refuses a cycle and bad arguments', () => {
    const outer = scope();
    expect(() => outer.run(scope).add(outer)).toThrow('ERR_CYCLE');
    for (const call of [() => scope(1), () => outer.add({}), () => outer.onDispose(), () => outer.onError(null)]) {
      expect(call).toThrow('ERR_INVALID_ARGUMENT');
    }
  });
});

describe('cleanups', () => {
  test('run once, newest first, after the members; a late one runs at once', () => {
    const log = [];
    const owner = scope();
    owner.onDispose(() => log.push('first'));
    owner.run(scope).onDispose(() => log.push('member'));
    owner.onDispose(() => log.push('second'));
    owner.dispose();
    owner.dispose();
    owner.onDispose(() => log.push('late'));
    expect(log).toEqual(['member', 'second', 'first', 'late']);
  });

  test('one that throws does not stop the others', () => {
    const log = [];
    const owner = scope();
    owner.onDispose(() => log.push('ran'));
    owner.run(scope).onDispose(() => fail('cleanup'));
    expect(() => owner.dispose()).toThrow('cleanup');
    expect(log).toEqual(['ran']);
  });
});

describe("a listener's error", () => {
  test('goes to the nearest handler, then up if that throws, then to the global one', () => {
    const source = emitter();
    const log = [];
    const handler = (name, limit) => (error) => {
      log.push(`${name} ${error.message}`);
      if (Number(error.message) > limit) throw error;
    };
    setErrorHandler(handler('global', 3));
    const outer = scope();
    const inner = outer.run(scope);
    outer.onError(handler('outer', 2));
    inner.onError(handler('inner', 1));
    inner.run(() => scope(() => source.subscribe(fail)));
    for (const n of [1, 2, 3]) source.emit(n);
    expect(log).toEqual(['inner 1', 'inner 2', 'outer 2', 'inner 3', 'outer 3', 'global 3']);
  });

  test('with no handler reaches the writer, after the other listeners', () => {
    const source = emitter();
    source.subscribe(() => fail('first'));
    const { log } = record(source);
    expect(() => source.emit(1)).toThrow('first');
    source.map((n) => n).subscribe(() => fail('second'));
    expect(() => source.emit(2)).toThrow(expect.objectContaining({ errors: [Error('first'), Error('second')] }));
    expect(log).toEqual([1, 2]);
  });

  test('is joined by error events that have no onError, and by what onError and onEnd throw', () => {
    const source = emitter();
    const log = [];
    scope(() => {
      source.subscribe(() => {});
      source.subscribe(() => {}, { onError: () => fail('onError'), onEnd: () => fail('onEnd') });
    }).onError((error) => log.push(error.message));
    source.error(new Error('event'));
    source.end();
    expect(log).toEqual(['event', 'onError', 'onEnd']);
  });
});
