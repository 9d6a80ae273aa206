import { syncBuiltinESMExports } from 'node:module';
import timers, { type TimerOptions } from 'node:timers';
import promises from 'node:timers/promises';
import { SkerryError } from 'skerry/reactive';
import { runningClock, type VirtualClock } from '../../runtime/src/simulation/virtual-clock.js';
import { noteTimers } from '../../runtime/src/thread/timers.js';
import { noteRealTimer } from './outside.js';
import { sleep, ticks } from './timer-promises.js';
import { VirtualTimer } from './virtual-timer.js';

type Call = (...args: unknown[]) => unknown;
/** `real` makes the call that was asked for. */
type Replacement = (args: unknown[], real: () => unknown) => unknown;

const wrappers = new WeakSet<Call>();

function wrap(holder: object, name: string, replacement: Replacement): void {
  const original = (holder as Record<string, Call | undefined>)[name];
  if (original === undefined || wrappers.has(original)) return;
  const wrapper = function (this: unknown, ...args: unknown[]): unknown {
    return replacement(args, () => original.apply(this, args));
  };
  // Among them is what `util.promisify` looks for.
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(original);
  wrappers.add(Object.defineProperties(wrapper, properties));
  Object.assign(holder, { [name]: wrapper });
}

function patchCallbacks(holder: object): void {
  for (const kind of ['setTimeout', 'setInterval', 'setImmediate'] as const) {
    wrap(holder, kind, ([callback, ...rest], real) => {
      const clock = runningClock();
      if (clock === undefined || typeof callback !== 'function') {
        const timer = real() as { _destroyed?: boolean; hasRef(): boolean };
        noteRealTimer(() => timer?._destroyed === false && timer.hasRef());
        return timer;
      }
      const delay = kind === 'setImmediate' ? 0 : rest.shift();
      const timer: VirtualTimer = new VirtualTimer(clock, kind, delay, () => callback.apply(timer, rest));
      return timer;
    });
    wrap(holder, kind.replace('set', 'clear'), ([handle], real) => void (VirtualTimer.find(handle)?.close() ?? real()));
  }
}

function patchPromise(holder: object, name: string, virtual: (clock: VirtualClock, args: unknown[]) => unknown): void {
  wrap(holder, name, (args, real) => {
    const clock = runningClock();
    if (clock !== undefined) return virtual(clock, args);
    const result = real() as Partial<Promise<unknown>>;
    if (result.finally === undefined) return result;
    let isPending = true;
    noteRealTimer(() => isPending);
    return result.finally(() => {
      isPending = false;
    });
  });
}

function patchPromises(): void {
  patchPromise(promises, 'setTimeout', (clock, [delay, value, options]) =>
    sleep(clock, 'setTimeout', delay, value, options as TimerOptions),
  );
  patchPromise(promises, 'setImmediate', (clock, [value, options]) =>
    sleep(clock, 'setImmediate', 0, value, options as TimerOptions),
  );
  patchPromise(promises, 'setInterval', (clock, [delay, value, options]) =>
    ticks(clock, delay, value, options as TimerOptions),
  );
  patchPromise(promises.scheduler, 'wait', (clock, [delay, options]) =>
    sleep(clock, 'setTimeout', delay, undefined, options as TimerOptions),
  );
  patchPromise(promises.scheduler, 'yield', (clock) => sleep(clock, 'setImmediate', 0, undefined));
}

const timeoutSignal: Replacement = ([delay], real) => {
  const clock = runningClock();
  if (clock === undefined || !Number.isInteger(delay) || (delay as number) < 0) return real();
  const controller = new AbortController();
  const reason = new DOMException('The operation was aborted due to timeout', 'TimeoutError');
  new VirtualTimer(clock, 'setTimeout', delay, () => controller.abort(reason)).unref();
  return controller.signal;
};

const exitThread: Replacement = ([code = 0], real) => {
  const onExit = runningClock()?.onExit;
  if (onExit === undefined) return real();
  onExit(code);
  // The nearest thing to not returning. The thread is cut off by now, so nobody hears of it.
  throw new SkerryError('ERR_THREAD_DIED', 'process.exit() has ended this simulated thread');
};

/**
 * Makes timers and `process.exit` simulated for the isolates and tasks of test systems, and for no other code. It is
 * called for each system, because a test runner may have put its own functions in place since the last.
 */
export function patchGlobals(): void {
  // First, because it wraps a global only while that is still the very function of `node:timers`.
  noteTimers();
  patchCallbacks(timers);
  patchCallbacks(globalThis);
  patchPromises();
  wrap(AbortSignal, 'timeout', timeoutSignal);
  wrap(process, 'exit', exitThread);
  syncBuiltinESMExports();
}
