import { SkerryError } from 'skerry/reactive';
import type { Projection } from '../channel/target.js';
import { Queue } from '../collections/queue.js';
import { quote } from '../errors.js';
import type { Definition } from '../isolate/definition.js';
import { TASK_LOAD_TIMEOUT } from '../limits.js';
import type { Host } from '../thread/host.js';
import { bodyOf, createTask, type TaskAddress } from './task.js';

function failing(error: unknown): Projection {
  return () => {
    throw error;
  };
}

function notLoaded({ module, name }: TaskAddress): SkerryError {
  const advice = "import it in the receiver's module, and keep slow work out of its top level";
  return new SkerryError('ERR_LOAD_FAILED', `${module} has not finished loading the task ${quote(name)}; ${advice}`);
}

/**
 * Loads the tasks of composed channels that arrive on this thread.
 *
 * A task is met while its frame is decoded, just before that is delivered. From then until no module is loading,
 * every frame is held, whoever sent it, in one queue. So frames are delivered in exactly the order in which they would
 * have been, only later. Each task is waited for once, and for a bounded time; one that did not load throws when used.
 */
export class Arrivals {
  isHolding = false;
  private loading = 0;
  private readonly held = new Queue<() => void>();
  /** As many as the program defines. */
  private readonly tasks = new Map<string, Projection>();
  private waiters: (() => void)[] = [];

  constructor(private readonly host: Host) {}

  taskAt(address: TaskAddress): Projection {
    const key = `${address.module}\n${address.name}`;
    const task = this.tasks.get(key) ?? this.load(address);
    this.tasks.set(key, task);
    return task;
  }

  hold(deliver: () => void): void {
    this.held.push(deliver);
  }

  /** Runs `task` as soon as no frame is held. */
  whenClear(task: () => void): void {
    if (this.isHolding) this.waiters.push(task);
    else task();
  }

  /** Delivers what is held, even if a module is still loading. */
  release(): void {
    while (this.held.length > 0) this.held.shift()();
    this.isHolding = false;
    const { waiters } = this;
    this.waiters = [];
    // One of them may read a frame that begins another hold.
    for (const waiter of waiters) this.host.pump.soon(() => this.whenClear(waiter));
  }

  private load(address: TaskAddress): Projection {
    const { loader, clock, pump } = this.host;
    const found = loader.load(address.module, address.name);
    if (!(found instanceof Promise)) return createTask(address, bodyOf(found));

    let body = failing(notLoaded(address));
    const wait = new Promise<void>((resolve) => {
      const deadline = clock.after(TASK_LOAD_TIMEOUT, resolve);
      const settle = (loaded: Projection): void => {
        body = loaded;
        deadline.cancel();
        resolve();
      };
      found.then(
        (definition: Definition) => settle(bodyOf(definition)),
        (error) => settle(failing(error)),
      );
    });
    this.isHolding = true;
    this.loading++;
    pump.after(wait, () => {
      if (--this.loading === 0) this.release();
    });
    return createTask(address, (event) => body(event));
  }
}
