import { SkerryError } from 'skerry/reactive';
import { quote } from '../errors.js';
import type { Life } from '../isolate/life.js';
import type { IncomingCall } from './incoming.js';

interface Session {
  readonly thread: number;
  readonly iterator: AsyncIterator<unknown>;
  /** Behind `currentCall.signal`, for as long as the iteration lasts. */
  readonly controller: AbortController;
}

/** The generators that one run of an isolate is streaming replies from. */
export class Sessions {
  private readonly open = new Map<number, Session>();

  constructor(private readonly life: Life) {}

  get isEmpty(): boolean {
    return this.open.size === 0;
  }

  /** `start` calls the method. */
  begin(call: IncomingCall, id: number, thread: number, method: string, start: () => unknown): Promise<unknown> {
    const controller = new AbortController();
    this.life.currentCall = controller;
    const result = start() as Partial<AsyncIterable<unknown>> | undefined;
    const iterator = result?.[Symbol.asyncIterator]?.();
    if (iterator === undefined) {
      Promise.resolve(result).catch(() => {});
      const message = `${method}() of ${quote(this.life.name)} gave no async iterable; use ref.call, or make it an async generator`;
      throw new SkerryError('ERR_NOT_ITERABLE', message);
    }
    this.open.set(id, { thread, iterator, controller });
    if (this.life.host.deadThreads.has(thread)) this.onThreadDeath(thread);
    return this.pull(call, id);
  }

  async pull(call: IncomingCall, id: number): Promise<unknown> {
    const session = this.open.get(id);
    if (session === undefined) {
      const message = `the run of ${quote(this.life.name)} that was streaming this reply has ended; iterate again`;
      throw new SkerryError('ERR_ISOLATE_EXITED', message);
    }
    this.life.currentCall = session.controller;
    call.onAbort = (reason) => session.controller.abort(reason);
    try {
      const { done, value } = await session.iterator.next();
      if (done) this.open.delete(id);
      return done ? { done: true, value: undefined } : { done: false, value };
    } catch (error) {
      this.open.delete(id);
      throw error;
    }
  }

  /** Runs the generator's `finally`. Nobody awaits that any more, so an error there is the isolate's. */
  async return(id: number): Promise<void> {
    const session = this.open.get(id);
    this.open.delete(id);
    // After a thread's death no call covers this, and the isolate must not complete under it.
    this.life.underWay++;
    try {
      session?.controller.abort();
      await session?.iterator.return?.();
    } catch (error) {
      this.life.fail(error);
    }
    this.life.underWay--;
    this.life.wake();
  }

  onThreadDeath(thread: number): void {
    for (const [id, session] of this.open)
      if (session.thread === thread) this.life.enter(() => void this.return(id), undefined);
  }

  close(): void {
    for (const id of this.open.keys()) void this.return(id);
  }
}
