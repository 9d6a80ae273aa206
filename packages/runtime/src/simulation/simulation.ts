import { setImmediate } from 'node:timers';
import { SkerryError } from 'skerry/reactive';
import { invalidArgument } from '#reactive';
import type { System } from '../api/system.js';
import { DEFAULT_CALL_TIMEOUT } from '../limits.js';
import { createDirectoryMemory, MAIN } from '../memory/directory.js';
import { createTableMemory } from '../memory/table.js';
import { createJournalMemory } from '../memory/turnstile.js';
import { checkKeys, checkSystemOptions } from '../options.js';
import { rejectHopelessWaits } from '../scheduler/idle.js';
import { Reports } from '../scheduler/reports.js';
import { Scheduler } from '../scheduler/scheduler.js';
import { SystemHandle } from '../scheduler/system.js';
import type { HostSettings } from '../thread/host.js';
import { runningOwner } from '../thread/owner.js';
import { registerOwnClasses } from '../values.js';
import { Agenda } from './agenda.js';
import { InlineRunner } from './inline-runner.js';
import { Random } from './random.js';
import { SimulatedFleet } from './simulated-fleet.js';
import { lendToReactive, VirtualClock } from './virtual-clock.js';

/** Far fewer than a real system's, because each table reserves address space and a test may make thousands. */
const MOST_CHANNELS = 2 ** 16;

// Taken once, so that a test's fake timers do not stop the simulation.
const realImmediate = setImmediate;
const settleMicrotasks = (): Promise<void> => new Promise((resolve) => realImmediate(resolve));

export interface SimulationOptions {
  /** The same seed gives the same run. Default 1. */
  seed?: number;
  /** Pool threads. Default 2. */
  threads?: number;
  callTimeout?: number;
  offloadLimit?: number;
  /** How many steps one command may take before it gives up. Default 1,000,000. */
  maxSteps?: number;
}

function checkCount(name: string, value: number): void {
  if (!Number.isSafeInteger(value) || value < 0) throw invalidArgument(name, 'a whole number, 0 or more', value);
}

function checkDuration(value: number): void {
  if (!Number.isFinite(value) || value < 0) throw invalidArgument('the duration', 'finite, and 0 or more', value);
}

/** A real system whose threads, time and order of delivery are simulated. It moves only while a command is awaited. */
export class Simulation {
  readonly system: System;
  /** The steps taken so far. */
  steps = 0;
  /** Failures that nothing listened to or awaited, as they were printed; the first alone is kept. */
  unobservedFailure: string | undefined = undefined;
  readonly agenda: Agenda;
  readonly fleet: SimulatedFleet;
  readonly scheduler: Scheduler;
  readonly returnClock: () => void;
  private isMoving = false;

  constructor(
    readonly seed: number,
    settings: HostSettings,
    private readonly maxSteps: number,
    offloadLimit: number | undefined,
  ) {
    const random = new Random(seed);
    this.agenda = new Agenda(random);
    this.fleet = new SimulatedFleet(this.agenda, random, settings, {
      onDeath: (death) => this.scheduler.onDeath(death),
    });
    const { host, clock } = this.fleet.main;
    const reports = new Reports(host.directory, (text, isFailure) => {
      if (isFailure) this.unobservedFailure ??= text;
      console.error(text);
    });
    const runner = new InlineRunner(host.directory.poolSize, this.agenda, random);
    this.scheduler = new Scheduler(host, this.fleet, reports, runner, offloadLimit);
    this.returnClock = lendToReactive(clock);
    this.system = new SystemHandle(this.scheduler, this.returnClock) as unknown as System;
  }

  /** Virtual milliseconds since the start. */
  get now(): number {
    return this.agenda.now;
  }

  /** The ids of the threads that run, without the main one. */
  get threads(): number[] {
    return [...this.fleet.threads.values()].filter((thread) => thread.isRunning).map((thread) => thread.id);
  }

  /** The thread of the code that asks: 0 for the main one, and undefined for what a dead thread has left running. */
  get currentThread(): number | undefined {
    return this.currentClock.isStopped ? undefined : (runningOwner()?.host.id ?? MAIN);
  }

  /** The isolates and inboxes whose slots are in use. */
  get liveChannels(): string[] {
    const names: string[] = [];
    this.scheduler.host.table.forEach((slot) => void names.push(this.scheduler.labels.nameOf(slot)));
    return names;
  }

  /** Is there a timer that a real process would live to see? */
  get awaitsTimer(): boolean {
    const { agenda, fleet } = this;
    if (agenda.nextAlarm === Infinity) return false;
    return agenda.isKeptAlive || ![fleet.main, ...fleet.threads.values()].every(({ host }) => host.pump.isAtRest);
  }

  private get currentClock(): VirtualClock {
    const clock = runningOwner()?.host.clock;
    return clock instanceof VirtualClock ? clock : this.fleet.main.clock;
  }

  /** Waits in virtual time, on the thread of the code that asks. */
  sleep(duration: number): Promise<void> {
    checkDuration(duration);
    return new Promise((resolve) => this.currentClock.after(duration, resolve));
  }

  /** Takes at most `count` steps. Time stands still. */
  step(count = 1): Promise<void> {
    checkCount('the number of steps', count);
    const last = this.steps + count;
    return this.move(
      () => false,
      () => this.steps >= last,
    );
  }

  /** Runs all that can run without time passing. */
  runUntilIdle(): Promise<void> {
    return this.move(() => false);
  }

  /** Lets time pass, running all that can run at each moment before going on to the next. */
  advance(duration: number): Promise<void> {
    checkDuration(duration);
    const { agenda } = this;
    const end = agenda.now + duration;
    return this.move(() => {
      if (agenda.now >= end) return false;
      agenda.moveTo(Math.min(agenda.nextAlarm, end));
      return true;
    });
  }

  /** Lets time pass with nothing running, as on a machine that stalls: timers then race with what was on its way. */
  jump(duration: number): void {
    checkDuration(duration);
    this.agenda.moveTo(this.agenda.now + duration);
  }

  /** Runs, and lets time pass, until `promise` settles. Waits that can never end reject, as in a real system. */
  async runUntil<T>(promise: PromiseLike<T>): Promise<T> {
    let isSettled = false;
    const onSettled = (): void => {
      isSettled = true;
    };
    promise.then(onSettled, onSettled);
    let hasHope = true;
    const onIdle = (): boolean => {
      if (this.passTime()) return true;
      if (!hasHope) return false;
      hasHope = false;
      void rejectHopelessWaits([this.scheduler]).then((wereAny) => {
        hasHope = wereAny;
      });
      return true;
    };
    await this.move(onIdle, () => isSettled);
    if (isSettled) return promise;
    const advice = 'a simulation does not wait for real timers or I/O';
    throw new SkerryError('ERR_STALLED', `seed ${this.seed}: nothing is left that could settle the promise; ${advice}`);
  }

  /** Kills a thread now or, with `afterFrames`, in mid-step: when it has written that many more and begins another. */
  killThread(id: number, options: { afterFrames?: number } = {}): void {
    checkKeys('the options of killThread', options, ['afterFrames']);
    if (options.afterFrames !== undefined) checkCount('afterFrames', options.afterFrames);
    const thread = this.fleet.threads.get(id);
    if (!thread?.isRunning) throw invalidArgument('the thread', `one that runs (${this.threads.join(', ')})`, id);
    thread.kill(options.afterFrames);
  }

  /** Drops the system where it stands, with no hooks, and gives `skerry/reactive` its real clock back. */
  dispose(): void {
    for (const thread of [this.fleet.main, ...this.fleet.threads.values()]) thread.clock.stop();
    this.returnClock();
  }

  /** Goes to the next timer, if a real process would live to see it. */
  private passTime(): boolean {
    if (!this.awaitsTimer) return false;
    this.agenda.moveTo(this.agenda.nextAlarm);
    return true;
  }

  /** `onIdle` returns whether it has given the simulation a reason to go on. */
  private async move(onIdle: () => boolean, isDone: () => boolean = () => false): Promise<void> {
    if (this.isMoving) throw new SkerryError('ERR_SIMULATION_BUSY', 'the simulation is running; await each command');
    this.isMoving = true;
    try {
      for (let count = 0; count <= this.maxSteps; count++) {
        await settleMicrotasks();
        if (isDone() || (this.agenda.isIdle && !onIdle())) return;
        if (this.agenda.isIdle) continue;
        this.steps++;
        this.agenda.runOne();
      }
    } finally {
      this.isMoving = false;
    }
    const message = `seed ${this.seed}: still busy after ${this.maxSteps} steps; end the loop, or raise maxSteps`;
    throw new SkerryError('ERR_SIMULATION_ENDLESS', message);
  }
}

export function createSimulation(options: SimulationOptions = {}): Simulation {
  checkKeys('the options of a simulation', options, ['seed', 'threads', 'callTimeout', 'offloadLimit', 'maxSteps']);
  const { seed = 1, threads = 2, callTimeout = DEFAULT_CALL_TIMEOUT, maxSteps = 1_000_000 } = options;
  checkCount('seed', seed);
  checkCount('maxSteps', maxSteps);
  checkSystemOptions({ threads, callTimeout, offloadLimit: options.offloadLimit });
  if (runningOwner() !== undefined) {
    throw new SkerryError('ERR_NESTED_SYSTEM', 'a test system was made inside an isolate; make it in the test');
  }
  registerOwnClasses();
  const settings: HostSettings = {
    id: MAIN,
    table: createTableMemory(MOST_CHANNELS),
    directory: createDirectoryMemory(threads),
    journal: createJournalMemory(),
    callTimeout,
    mayPoll: false,
    deadThreads: [],
  };
  return new Simulation(seed, settings, maxSteps, options.offloadLimit);
}
