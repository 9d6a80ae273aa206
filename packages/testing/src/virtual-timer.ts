import { MAX_DURATION } from '../../runtime/src/limits.js';
import type { VirtualClock } from '../../runtime/src/simulation/virtual-clock.js';
import type { Timer } from '../../runtime/src/thread/clock.js';
import { runningOwner } from '../../runtime/src/thread/owner.js';

export type TimerKind = 'setTimeout' | 'setInterval' | 'setImmediate';

/** Those that have been turned into a number, which also clears them. Negative, so as never to be one of Node's. */
const numbered = new Map<number, VirtualTimer>();
let lastNumber = 0;

/** Stands in for Node's `Timeout` and `Immediate`. */
export class VirtualTimer {
  /** Node's name for it, which the runtime reads to forget a timer. */
  _destroyed = false;
  #isCleared = false;
  #hasRef = true;
  #alarm: Timer | undefined = undefined;
  #number: number | undefined = undefined;
  readonly #clock: VirtualClock;
  readonly #kind: TimerKind;
  readonly #delay: number;
  readonly #task: () => void;

  constructor(clock: VirtualClock, kind: TimerKind, delay: unknown, task: () => void) {
    const wanted = Number(delay);
    this.#clock = clock;
    this.#kind = kind;
    this.#delay = kind === 'setImmediate' ? 0 : wanted >= 1 && wanted <= MAX_DURATION ? Math.trunc(wanted) : 1;
    this.#task = task;
    this.refresh();
    runningOwner()?.timers?.add(this as unknown as NodeJS.Timeout);
  }

  static find(handle: unknown): VirtualTimer | undefined {
    if (handle instanceof VirtualTimer) return handle;
    return typeof handle === 'number' || typeof handle === 'string' ? numbered.get(Number(handle)) : undefined;
  }

  refresh(): this {
    if (this.#isCleared) return this;
    this._destroyed = false;
    this.#alarm?.cancel();
    this.#alarm = this.#clock.after(this.#delay, () => {
      if (this.#kind === 'setInterval') this.refresh();
      else this.#retire();
      this.#task();
    });
    this.#alarm.keepAlive(this.#hasRef);
    return this;
  }

  ref(): this {
    return this.#setRef(true);
  }

  unref(): this {
    return this.#setRef(false);
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  close(): this {
    this.#isCleared = true;
    this.#alarm?.cancel();
    this.#retire();
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  [Symbol.toPrimitive](): number {
    this.#number ??= --lastNumber;
    if (!this._destroyed) numbered.set(this.#number, this);
    return this.#number;
  }

  #setRef(hasRef: boolean): this {
    this.#hasRef = hasRef;
    this.#alarm?.keepAlive(hasRef);
    return this;
  }

  #retire(): void {
    this._destroyed = true;
    if (this.#number !== undefined) numbered.delete(this.#number);
  }
}
