import type { EventStream } from 'skerry/reactive';
import { invalidArgument, isStream } from '#reactive';
import { SystemHandle } from '../../runtime/src/scheduler/system.js';
import { createSimulation, type Simulation } from '../../runtime/src/simulation/simulation.js';
import type { Probe, TestSystem, TestSystemOptions } from './api.js';
import { Driver } from './driver.js';
import { failIsolate, killThreadOf } from './faults.js';
import { patchGlobals } from './globals.js';
import { EventProbe } from './probe.js';

export const OPTION_KEYS: readonly string[] = ['seed', 'threads', 'callTimeout', 'offloadLimit'];

export function seedFromEnvironment(): number | undefined {
  const text = process.env.SKERRY_SEED;
  if (text === undefined || text === '') return undefined;
  if (!/^\d{1,15}$/.test(text)) throw invalidArgument('SKERRY_SEED', 'a whole number, 0 or more', text);
  return Number(text);
}

/** The `TestSystem` that a test is given. */
export class TestSystemHandle extends SystemHandle {
  readonly #simulation: Simulation;
  readonly #driver: Driver;

  private constructor(simulation: Simulation, driver: Driver) {
    super(simulation.scheduler, () => {
      simulation.returnClock();
      driver.close();
    });
    this.#simulation = simulation;
    this.#driver = driver;
  }

  static open(options: TestSystemOptions): { system: TestSystem; simulation: Simulation; driver: Driver } {
    const simulation = createSimulation({ ...options, seed: options.seed ?? seedFromEnvironment() });
    patchGlobals();
    const driver = new Driver(simulation);
    return { system: new TestSystemHandle(simulation, driver) as unknown as TestSystem, simulation, driver };
  }

  get seed(): number {
    return this.#simulation.seed;
  }

  get now(): number {
    return this.#simulation.now;
  }

  advance(duration: number): Promise<void> {
    if (!Number.isFinite(duration) || duration < 0) {
      throw invalidArgument('the duration', 'finite, and 0 or more', duration);
    }
    return this.#driver.runTo(this.now + duration);
  }

  probe(stream?: EventStream<unknown>): Probe<unknown> {
    if (stream !== undefined) {
      if (!isStream(stream)) throw invalidArgument('the source of a probe', 'an event stream', stream);
      return new EventProbe(stream, this.#driver);
    }
    const { channel, events } = (this as unknown as TestSystem).open();
    return Object.assign(new EventProbe(events, this.#driver), { channel });
  }

  fail(ref: unknown, error: unknown): Promise<void> {
    return failIsolate(this.#driver, ref, error);
  }

  killThread(ref: unknown): Promise<void> {
    return killThreadOf(this.#driver, ref);
  }
}
