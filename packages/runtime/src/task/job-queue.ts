import { SkerryError } from 'skerry/reactive';
import { quote, shutDown } from '../errors.js';
import { MAILBOX_LIMIT_BYTES } from '../limits.js';
import type { Host } from '../thread/host.js';
import { Kind } from '../wire/frame.js';
import { forWire } from './parcel.js';
import type { Job, TaskRunner } from './runner.js';

interface Order {
  readonly from: number;
  readonly id: number;
  readonly job: Job;
  /** Set once it runs. */
  controller?: AbortController;
}

const keyOf = (from: number, id: number): string => `${from} ${id}`;

/**
 * The scheduler's side of `offload`: one queue for all threads, in order of arrival. Each caller keeps its own
 * deadline, and cancels its order.
 */
export class JobQueue {
  private readonly orders = new Map<string, Order>();
  private readonly waiting = new Set<Order>();
  private waitingBytes = 0;
  /** Jobs that the runner has not given back, cancelled ones too. */
  private running = 0;
  private isClosed = false;
  private onEmpty: (() => void) | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly runner: TaskRunner,
    private readonly limit: number,
  ) {}

  add(from: number, id: number, job: Job): void {
    const order: Order = { from, id, job };
    const refusal = this.refusalOf(job);
    if (refusal !== undefined) {
      this.reject(order, refusal);
      return;
    }
    this.orders.set(keyOf(from, id), order);
    this.waiting.add(order);
    this.waitingBytes += job.parcel.size;
    this.advance();
  }

  cancel(from: number, id: number): void {
    const order = this.orders.get(keyOf(from, id));
    if (order !== undefined) this.withdraw(order);
  }

  onThreadDeath(thread: number): void {
    for (const order of this.orders.values()) if (order.from === thread) this.withdraw(order);
  }

  /** Takes no more, lets the rest finish within `timeout`, and ends the runner. */
  async close(timeout: number): Promise<void> {
    this.isClosed = true;
    if (this.orders.size > 0) {
      await new Promise<void>((resolve) => {
        const deadline = this.host.clock.after(timeout, resolve);
        this.onEmpty = () => {
          deadline.cancel();
          resolve();
        };
      });
    }
    for (const order of this.orders.values()) {
      this.withdraw(order);
      this.reject(order, shutDown(`finish the task ${quote(order.job.name)}`));
    }
    await this.runner.close();
  }

  private refusalOf({ name }: Job): SkerryError | undefined {
    if (this.isClosed) return shutDown('offload a task');
    // Not the length of the queue: cancelled jobs are about to give their places to some of those that wait.
    const isFull = this.orders.size >= this.runner.capacity + this.limit;
    if (!isFull && this.waitingBytes < MAILBOX_LIMIT_BYTES) return undefined;
    const held = isFull ? `${this.limit} tasks` : 'about 1 GiB';
    return new SkerryError(
      'ERR_OFFLOAD_FULL',
      `cannot offload ${quote(name)}: the queue holds ${held}, which is its limit; await earlier tasks, or shed the load`,
    );
  }

  private advance(): void {
    for (const order of this.waiting) {
      if (this.running >= this.runner.capacity) return;
      this.unqueue(order);
      void this.run(order);
    }
  }

  private async run(order: Order): Promise<void> {
    order.controller = new AbortController();
    const { signal } = order.controller;
    this.running++;
    try {
      const outcome = await this.runner.run(order.job, signal);
      if (!signal.aborted) this.host.post(order.from, Kind.Reply, 0, 0, order.id, forWire(outcome));
    } catch (error) {
      if (!signal.aborted) this.reject(order, error);
    }
    if (!signal.aborted) this.forget(order);
    this.running--;
    this.advance();
  }

  private withdraw(order: Order): void {
    this.unqueue(order);
    order.controller?.abort();
    this.forget(order);
  }

  private unqueue(order: Order): void {
    if (this.waiting.delete(order)) this.waitingBytes -= order.job.parcel.size;
  }

  private forget({ from, id }: Order): void {
    this.orders.delete(keyOf(from, id));
    if (this.orders.size === 0) this.onEmpty?.();
  }

  private reject({ from, id }: Order, error: unknown): void {
    this.host.post(from, Kind.Reject, 0, 0, id, this.host.sendable(error));
  }
}
