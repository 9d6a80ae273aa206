import type { TimerOptions } from 'node:timers';
import type { VirtualClock } from '../../runtime/src/simulation/virtual-clock.js';
import { VirtualTimer } from './virtual-timer.js';

/** `node:timers/promises`, on a virtual clock. */

function abortError(signal: AbortSignal): Error {
  const error = new Error('The operation was aborted', { cause: signal.reason });
  return Object.assign(error, { name: 'AbortError', code: 'ABORT_ERR' });
}

export function sleep(
  clock: VirtualClock,
  kind: 'setTimeout' | 'setImmediate',
  delay: unknown,
  value: unknown,
  { signal, ref = true }: TimerOptions = {},
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal);
    const onAbort = (): void => {
      timer.close();
      reject(abortError(signal as AbortSignal));
    };
    const timer = new VirtualTimer(clock, kind, delay, () => {
      signal?.removeEventListener('abort', onAbort);
      resolve(value);
    });
    if (!ref) timer.unref();
    signal?.addEventListener('abort', onAbort, { once: true });
  });
}

/** As in Node, the ticks that a slow reader has missed are made up for. */
export async function* ticks(
  clock: VirtualClock,
  delay: unknown,
  value: unknown,
  { signal, ref = true }: TimerOptions = {},
): AsyncGenerator<unknown> {
  let owed = 0;
  let wake = (): void => {};
  const timer = new VirtualTimer(clock, 'setInterval', delay, () => {
    owed++;
    wake();
  });
  const onAbort = (): void => {
    timer.close();
    wake();
  };
  if (!ref) timer.unref();
  signal?.addEventListener('abort', onAbort, { once: true });
  try {
    while (!signal?.aborted) {
      if (owed === 0) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      for (; owed > 0; owed--) yield value;
    }
    throw abortError(signal);
  } finally {
    timer.close();
    signal?.removeEventListener('abort', onAbort);
  }
}
