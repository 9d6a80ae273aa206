import type { Handles } from '#transport';
import { Calls } from '../call/calls.js';
import { DeadLetters } from '../channel/dead-letters.js';
import type { Mailbox } from '../channel/mailbox.js';
import type { Outflow } from '../channel/outflow.js';
import type { Gateway } from '../cluster/gateway.js';
import { Recent } from '../collections/recent.js';
import { Tickets } from '../collections/tickets.js';
import type { Meter } from '../inspection/meter.js';
import { ArrivingHolds } from '../isolate/birth.js';
import type { Loader } from '../isolate/loader.js';
import { Habits, Placer } from '../isolate/placer.js';
import type { Watch } from '../isolate/watch.js';
import { REMEMBERED_DEAD_THREADS } from '../limits.js';
import { Directory, MAIN } from '../memory/directory.js';
import { IS_EXPORTED, STATUS } from '../memory/slot.js';
import { SlotMap } from '../memory/slot-map.js';
import { Table } from '../memory/table.js';
import { Turnstile } from '../memory/turnstile.js';
import { Arrivals } from '../task/arrivals.js';
import { type Failure, Kind } from '../wire/frame.js';
import { HandleCodec } from '../wire/handles.js';
import { Loopback } from '../wire/loopback.js';
import type { Network, Receiver, Wire } from '../wire/network.js';
import { unsendableThrown } from '../wire/value-errors.js';
import type { Clock } from './clock.js';
import { dispatch, dispatchDamaged } from './dispatch.js';
import { Pump } from './pump.js';
import { Root } from './root.js';
import { type Tracing, tracingFor } from './tracing.js';

/** What a thread needs to join a system. It can be posted. */
export interface HostSettings {
  readonly id: number;
  readonly table: SharedArrayBuffer;
  readonly directory: SharedArrayBuffer;
  readonly journal: SharedArrayBuffer;
  readonly callTimeout: number;
  readonly mayPoll: boolean;
  /** Whether pool threads are watched for blocking, soon enough to keep a stop's deadline. Default true. */
  readonly isWatched?: boolean;
  readonly deadThreads: readonly number[];
}

/** The world outside the runtime. */
export interface Platform<Net extends Network = Network> {
  readonly clock: Clock;
  readonly loader: Loader;
  /** Default `Math.random`. */
  readonly random?: () => number;
  createNetwork(handles: Handles, receiver: Receiver, isDead: (thread: number) => boolean): Net;
}

/** The scheduler, as the host on its own thread sees it. */
export interface Authority {
  receive(from: number, kind: Kind, a: number, b: number, c: number, value: unknown): void;
  /** Throws if a live isolate has the name. */
  checkFree(name: string): void;
}

/** One thread's part of a system: its isolates and inboxes, what they await, and the ways to other threads. */
export class Host<Net extends Network = Network> implements Receiver {
  readonly id: number;
  /** In the pool, or -1. */
  readonly place: number;
  /** The main thread will notice if this one blocks. */
  readonly isWatched: boolean;
  readonly placer: Placer = new Placer(this);
  readonly table: Table;
  readonly turnstile: Turnstile;
  readonly directory: Directory;
  readonly clock: Clock;
  readonly loader: Loader;
  readonly random: () => number;
  readonly handles: HandleCodec = new HandleCodec(this);
  readonly arrivals: Arrivals = new Arrivals(this);
  readonly network: Net;
  readonly pump: Pump;
  readonly root: Root = new Root(this);
  readonly calls: Calls;
  readonly deadLetters: DeadLetters = new DeadLetters(this);
  readonly mailboxes = new SlotMap<Mailbox>();
  readonly outflows = new SlotMap<Outflow>();
  readonly watches = new Tickets<Watch>();
  readonly arrivingHolds: ArrivingHolds = new ArrivingHolds(this);
  readonly deadThreads = new Recent<number, true>(REMEMBERED_DEAD_THREADS);
  /** Only while the system is being inspected. */
  meter: Meter | undefined = undefined;
  /** Only with a tracer. */
  readonly tracing: Tracing | undefined;
  /** Only on the main thread. */
  scheduler: Authority | undefined = undefined;
  /** Only on the main thread, once it has joined a cluster. */
  gateway: Gateway | undefined = undefined;
  /** Isolates that were spawned here and have not exited. */
  population = 0;
  /** Called when the last of them exits. */
  onDeserted: (() => void) | undefined = undefined;
  readonly loopback: Loopback;
  private readonly habits = new Map<string, Habits>();

  constructor(settings: HostSettings, platform: Platform<Net>) {
    this.id = settings.id;
    this.table = new Table(settings.table, settings.id);
    this.turnstile = new Turnstile(this.table, settings.journal);
    this.directory = new Directory(settings.directory);
    this.place = this.directory.placeOf(this.id);
    this.isWatched = this.place >= 0 && settings.isWatched !== false;
    this.clock = platform.clock;
    this.loader = platform.loader;
    this.random = platform.random ?? Math.random;
    this.calls = new Calls(this, settings.callTimeout);
    for (const thread of settings.deadThreads) this.deadThreads.add(thread, true);
    this.network = platform.createNetwork(this.handles, this, (thread) => this.deadThreads.has(thread));
    this.loopback = new Loopback(this.id, this.handles, this, () => this.pump.request());
    this.pump = new Pump(this.clock, this.network, this.loopback, settings.mayPoll, (isBusy) => {
      if (this.place >= 0) this.directory.setBusy(this.place, isBusy);
    });
    this.tracing = tracingFor(this);
  }

  wireTo(thread: number): Wire {
    return thread === this.id ? this.loopback : this.network.wireTo(thread);
  }

  signal(thread: number, kind: Kind, a: number, b: number, c: number): void {
    this.wireTo(thread).signal(kind, a, b, c);
  }

  post(thread: number, kind: Kind, a: number, b: number, c: number, value: unknown): void {
    const wire = this.wireTo(thread);
    wire.stage(value);
    wire.commit(kind, a, b, c);
  }

  /** Posts once all that has been sent to this thread by now has been read. */
  postAfterInput(thread: number, kind: Kind, a: number, b: number, c: number, value: unknown): void {
    this.pump.soon(() => this.afterInput(() => this.post(thread, kind, a, b, c, value)));
  }

  /** Delivers all that has been sent here by now, then runs `task`: at once, unless a task's module is loading. */
  afterInput(task: () => void): void {
    this.network.catchUp();
    this.arrivals.whenClear(task);
  }

  /** Signals the thread that reads a channel. Returns false if its slot has been freed. */
  signalHost(kind: Kind, slot: number, generation: number, c = 0): boolean {
    const thread = this.table.hostOf(slot, generation);
    if (thread >= 0) this.signal(thread, kind, slot, generation, c);
    return thread >= 0;
  }

  /** Call it after a change of a channel's flags, which other nodes may have to hear of. */
  onFlagged(slot: number, generation: number): void {
    if (Atomics.load(this.table.words, slot + STATUS) & IS_EXPORTED)
      this.signal(MAIN, Kind.Flagged, slot, generation, 0);
  }

  /** On the main thread it acts at once, so use it only for what runs no code of the user's. */
  tellScheduler(kind: Kind, a: number, b: number, value: unknown): void {
    if (this.scheduler) this.scheduler.receive(this.id, kind, a, b, 0, value);
    else this.post(MAIN, kind, a, b, 0, value);
  }

  habitsOf(definition: string): Habits {
    let habits = this.habits.get(definition);
    if (habits === undefined) {
      habits = new Habits(this.directory.nextLabel());
      this.habits.set(definition, habits);
      this.tellScheduler(Kind.Label, habits.label, 0, definition);
    }
    return habits;
  }

  /** Copies a value as sending it would. */
  copy(value: unknown): unknown {
    return this.loopback.copy(value);
  }

  report(isolate: string, error: unknown, wasObserved: boolean): void {
    const failure: Failure = { isolate, error: this.sendable(error), wasObserved };
    this.post(MAIN, Kind.Failure, 0, 0, 0, failure);
  }

  /** Anything can be thrown, but a failure must get through: this gives a copy, or else a description. */
  sendable(error: unknown): unknown {
    try {
      return this.copy(error);
    } catch {
      return unsendableThrown(error);
    }
  }

  receive(from: number, kind: Kind, a: number, b: number, c: number, value: unknown, size: number): void {
    if (this.arrivals.isHolding) this.hold(from, kind, a, b, c, value, size);
    else dispatch(this, from, kind, a, b, c, value, size);
  }

  receiveDamaged(from: number, kind: Kind, a: number, b: number, c: number, error: unknown): void {
    if (this.arrivals.isHolding) this.arrivals.hold(() => dispatchDamaged(this, from, kind, a, b, c, error));
    else dispatchDamaged(this, from, kind, a, b, c, error);
  }

  flush(): void {
    this.arrivals.release();
  }

  shouldYield(): boolean {
    return this.pump.shouldYield();
  }

  wake(): void {
    this.pump.wake();
  }

  /** Apart from `receive`, where the closure would cost every frame an allocation. */
  private hold(from: number, kind: Kind, a: number, b: number, c: number, value: unknown, size: number): void {
    this.arrivals.hold(() => dispatch(this, from, kind, a, b, c, value, size));
  }
}
