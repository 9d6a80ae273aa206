import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { scope } from '../scope/scope.js';
import { batch, computed, effect, signal } from './index.js';

/** `use` gets an object to capture; the result says whether anything still holds it afterwards. */
async function isCollected(use) {
  const reference = (() => {
    const payload = { amount: 1 };
    use(payload);
    return new WeakRef(payload);
  })();
  // A WeakRef keeps its target until the present job ends.
  await setImmediate();
  globalThis.gc();
  return reference.deref() === undefined;
}

const source = signal(0);
const derive = (payload) => computed(() => source.get() + payload.amount);

test('an observed computed is kept by its source', async () => {
  const owner = scope();
  expect(await isCollected((payload) => owner.run(() => derive(payload).subscribe(() => {})))).toBe(false);
  owner.dispose();
});

test('a computed that was only read is collected', async () => {
  expect(await isCollected((payload) => derive(payload).get())).toBe(true);
});

test('a chain is collected once its last observer has left', async () => {
  const use = (payload) => {
    const subscription = derive(payload)
      .map(String)
      .subscribe(() => {});
    source.update((value) => value + 1);
    subscription.dispose();
  };
  expect(await isCollected(use)).toBe(true);
});

test('a branch that an effect no longer reads is collected', async () => {
  const branch = signal(undefined);
  const watching = effect(() => void branch.get()?.get());
  const use = (payload) => {
    branch.set(derive(payload));
    branch.set(undefined);
  };
  expect(await isCollected(use)).toBe(true);
  watching.dispose();
});

test('a disposed effect keeps nothing, though its handle and its scope live on', async () => {
  const owner = scope();
  const handles = [];
  const use = (payload) => {
    handles.push(owner.run(() => effect(() => void derive(payload).get())));
    handles[0].dispose();
  };
  expect(await isCollected(use)).toBe(true);
  expect([handles[0].isDisposed, owner.isDisposed]).toEqual([true, false]);
});

test('the members of an observed cycle are collected', async () => {
  const use = (payload) => {
    const a = computed(() => source.get() + payload.amount + b.get());
    const b = computed(() => a.get());
    a.subscribe(() => {}, { onError() {} }).dispose();
  };
  expect(await isCollected(use)).toBe(true);
});

test('a value that a batch replaced is collected', async () => {
  const holder = signal(undefined);
  const use = (payload) => {
    holder.set(payload);
    batch(() => holder.set(undefined));
  };
  expect(await isCollected(use)).toBe(true);
  expect(holder.get()).toBeUndefined();
});
