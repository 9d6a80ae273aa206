import type { Runnable } from '../thread/pump.js';
import { Attachment, type Route } from './attachment.js';

/** The most events that one turn pulls, and `attach` itself from a generator. */
const BURST = 4096;
/** How long `attach` pulls from a generator before it leaves the rest for later, in milliseconds. */
const FIRST_BURST_TIME = 10;

/** A source that has an end of its own, which a completing isolate waits for. */
abstract class FiniteAttachment<Source> extends Attachment {
  /** Its owner is stopping, and this would bring in new work. */
  protected isSuspended = false;

  constructor(
    route: Route,
    protected readonly source: Source,
  ) {
    super(route);
  }

  get willEnd(): boolean {
    return true;
  }

  drain(): void {
    // A generator may be what reads its isolate's queue.
    this.isSuspended = !this.owner.hasStreamReader;
  }

  protected onRoom(): void {}

  protected release(): void {}
}

export class IterableAttachment extends FiniteAttachment<Iterable<unknown>> implements Runnable {
  isQueued = false;
  /** None once it has finished or thrown, when it needs no `return`. */
  private iterator: Iterator<unknown> | undefined = undefined;
  private isPulling = false;

  private get isCollection(): boolean {
    const { source } = this;
    return Array.isArray(source) || source instanceof Set || source instanceof Map || ArrayBuffer.isView(source);
  }

  /** Pulls at once while there is room, so that what is sent or called next comes after these events. */
  protected start(): void {
    this.iterator = this.source[Symbol.iterator]();
    const { clock } = this.channel.host;
    if (this.isCollection) this.pull(Infinity, undefined);
    else {
      const until = clock.now() + FIRST_BURST_TIME;
      this.pull(BURST, () => clock.now() >= until);
    }
  }

  turn(): void {
    if (this.isSuspended) return;
    const { pump } = this.channel.host;
    this.owner.enter(() => this.pull(BURST, () => pump.shouldYield()), undefined);
  }

  /** What is left of a collection is queued work, and in memory already. */
  override drain(): void {
    if (!this.isCollection) super.drain();
    else {
      while ((this.state === 'flowing' || this.state === 'waiting') && !this.isPulling) {
        this.state = 'flowing';
        this.pull(Infinity, undefined);
      }
    }
  }

  flush(): void {
    if (this.isCollection) this.owner.enter(() => this.drain(), undefined);
  }

  protected override onRoom(): void {
    this.channel.host.pump.schedule(this);
  }

  protected override release(): void {
    // A generator that aborts its own attachment is still running; `pull` returns it.
    if (this.isPulling) return;
    const { iterator } = this;
    this.iterator = undefined;
    iterator?.return?.();
  }

  private pull(most: number, isTimeUp: (() => boolean) | undefined): void {
    for (let count = 1; this.state === 'flowing' && this.iterator; count++) {
      let next: IteratorResult<unknown>;
      try {
        this.isPulling = true;
        next = this.iterator.next();
        this.isPulling = false;
        if ((this.state as string) === 'over') this.release();
        if (next.done) {
          this.iterator = undefined;
          this.end();
          return;
        }
      } catch (error) {
        this.isPulling = false;
        this.iterator = undefined;
        this.failSource(error);
        return;
      }
      this.emit(next.value);
      if (count >= most || ((count & (count - 1)) === 0 && isTimeUp?.())) {
        this.channel.host.pump.schedule(this);
        return;
      }
    }
  }
}

export class AsyncIterableAttachment extends FiniteAttachment<AsyncIterable<unknown>> {
  private iterator: AsyncIterator<unknown> | undefined = undefined;
  private resume: (() => void) | undefined = undefined;

  protected start(): void {
    this.iterator = this.source[Symbol.asyncIterator]();
    void this.pull(this.iterator);
  }

  protected override onRoom(): void {
    this.resume?.();
  }

  protected override release(): void {
    const { iterator, source, owner } = this;
    this.iterator = undefined;
    if (iterator === undefined) return;
    Promise.resolve(iterator.return?.()).catch((error) => owner.fail(error));
    // A Node stream's iterator takes no `return` until the read that it is waiting on ends.
    const stream = source as Partial<NodeJS.ReadableStream & { destroy(): void }>;
    if (typeof stream.pipe === 'function') stream.destroy?.();
  }

  private async pull(iterator: AsyncIterator<unknown>): Promise<void> {
    const { pump } = this.channel.host;
    try {
      while (this.state !== 'over' && this.state !== 'doomed' && !this.isSuspended) {
        if (this.state === 'waiting') await new Promise<void>((resolve) => (this.resume = resolve));
        // A generator that never waits for anything would keep timers from running.
        else if (pump.shouldYield()) await new Promise<void>((resolve) => pump.soon(resolve));
        if (this.state !== 'flowing') continue;
        const next = await iterator.next();
        if (next.done) {
          this.iterator = undefined;
          this.end();
        } else this.emit(next.value);
      }
    } catch (error) {
      this.iterator = undefined;
      this.failSource(error);
    }
  }
}

export class PromiseAttachment extends FiniteAttachment<PromiseLike<unknown>> {
  protected start(): void {
    Promise.resolve(this.source).then(
      (value) => {
        this.emit(value);
        this.end();
      },
      (error) => this.failSource(error),
    );
  }
}
