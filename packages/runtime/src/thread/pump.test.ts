import { expect, test } from 'vitest';
import { Pump } from './pump.js';

test('children are born in broods beside a neighbour that uses up every slice', () => {
  const deferred = [];
  let now = 1;
  const clock = { now: () => now, defer: (task) => deferred.push(task) };
  const network = { hasInput: false, wake() {}, sleep: () => true, poll: () => 0 };
  const pump = new Pump(clock, network, { hasInput: false }, false, () => {});
  let [born, neighbourTurns] = [0, 0];
  const neighbour = {
    turn() {
      now += 5;
      neighbourTurns++;
      if (born < 1000) pump.schedule(neighbour);
    },
  };
  const birth = () => {
    now += 0.02;
    born++;
  };
  pump.schedule(neighbour);
  for (let i = 0; i < 1000; i++) pump.scheduleBirth({ turn: birth });
  while (deferred.length > 0) deferred.shift()();
  // A slice has room for 50 births, and the neighbour has a turn between two broods.
  expect(born).toBe(1000);
  expect(neighbourTurns).toBeGreaterThan(15);
  expect(neighbourTurns).toBeLessThan(25);
});
