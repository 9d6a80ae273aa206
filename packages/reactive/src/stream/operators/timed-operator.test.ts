import { afterEach, beforeEach, expect, test } from 'vitest';
import { emitter, interval } from '../../index.js';
import { setAmbientClock } from '../../internal.js';
import { hold, isBusy } from '../flow.js';
import { record, settled } from '../record.fixture.js';

let now = 0;
const timers = new Set();

beforeEach(() => {
  timers.clear();
  const setTimer = (callback, delay) => {
    const timer = { callback, due: now + delay };
    timers.add(timer);
    return () => timers.delete(timer);
  };
  setAmbientClock(() => ({ now: () => now, setTimer, defer: setImmediate, random: Math.random }));
});
afterEach(() => setAmbientClock(undefined));

function pass(time) {
  for (let step = 0; step < time; step++) {
    now++;
    for (const timer of timers) if (timer.due <= now && timers.delete(timer)) timer.callback();
  }
}

/** Digits are events, `!` an error, `|` the end, and each `-` a millisecond. */
function play(build, script) {
  const source = emitter();
  const { log } = record(build(source));
  for (const step of script) {
    if (step === '-') {
      log.push('-');
      pass(1);
    } else if (step === '!') source.error(new Error(''));
    else if (step === '|') source.end();
    else source.emit(step);
  }
  expect(timers.size).toBe(0);
  return log.map((event) => (Array.isArray(event) ? `[${event.join('')}]` : event)).join('');
}

test('debounce waits for quiet, and flushes ahead of an error and the end', () => {
  expect(play((s) => s.debounce(2), '1-2---3!4|')).toBe('---2-3!4end');
});

test('throttle emits the first, then the latest of each period', () => {
  expect(play((s) => s.throttle(2), '123--4-----56|')).toBe('1--3--4---56end');
});

test('buffer fills, times out, and never spans an error', () => {
  expect(play((s) => s.buffer(3), '1234!5---6|')).toBe('[123][4]!---[56]end');
  expect(play((s) => s.buffer(3, { maxWait: 2 }), '1-2--345--|')).toBe('--[12]-[345]--end');
});

test('an owed event outlasts a pause and a hold, and goes with the last reader', async () => {
  const source = emitter();
  const stream = source.debounce(5);
  const { log, subscription } = record(stream);
  source.emit(1);
  expect(isBusy(stream)).toBe(true);
  subscription.pause();
  pass(5);
  const release = hold(stream);
  subscription.resume();
  await settled();
  expect(log).toEqual([]);
  release();
  await settled();
  source.emit(2);
  subscription.dispose();
  expect([log, timers.size, isBusy(stream)]).toEqual([[1], 0, false]);
});

test('a buffer that only more input can fill is not working', () => {
  const source = emitter();
  const stream = source.buffer(2);
  record(stream);
  source.emit(1);
  expect(isBusy(stream)).toBe(false);
});

test('interval has a timer only while wired, and piles up nothing while held', async () => {
  const ticks = interval(2);
  expect(timers.size).toBe(0);
  const { log, subscription } = record(ticks);
  pass(4);
  const release = hold(ticks);
  pass(100);
  release();
  await settled();
  expect(log).toEqual([0, 1, 2]);
  pass(2);
  subscription.pause();
  expect([log, timers.size]).toEqual([[0, 1, 2, 3], 0]);
});

test('a timeout runs on the ambient clock', async () => {
  const next = emitter().next({ timeout: 60_000 });
  pass(60_000);
  await expect(next).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
});

test.each([
  () => interval(-1),
  () => emitter().debounce(Number.NaN),
  () => emitter().throttle(2 ** 31),
  () => emitter().buffer(0),
  () => emitter().buffer(2, 100),
  () => emitter().drop(1.5),
  () => emitter().merge([1]),
  () => emitter().join(emitter()),
  () => emitter({ onWire: 1 }),
])('refuses %s', (call) => {
  expect(call).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }));
});

test('an error does not end the period of a throttle', () => {
  expect(play((s) => s.throttle(2), '1!2--|')).toBe('1!--2end');
  expect(play((s) => s.throttle(2), '12!3--|')).toBe('12!--3end');
});
