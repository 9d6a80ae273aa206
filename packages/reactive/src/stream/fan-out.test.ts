import { expect, test } from 'vitest';
import { emitter, scope } from '../index.js';

test("one of several listeners follows its subscription's change of owner", () => {
  const events = emitter();
  const heard = [];
  const [first, second] = ['first', 'second'].map((name) => {
    const owner = scope();
    owner.onError((error) => heard.push(`${name} ${error}`));
    return owner;
  });
  events.subscribe(() => {});
  const subscription = first.run(() =>
    events.subscribe((event) => {
      throw event;
    }),
  );
  events.emit(1);
  second.add(subscription);
  events.emit(2);
  second.remove(subscription);
  expect(() => events.emit(new Error('unowned'))).toThrow('unowned');
  expect(heard).toEqual(['first 1', 'second 2']);
});
