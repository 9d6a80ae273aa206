import { subscribe } from 'node:diagnostics_channel';
import type { BatchObservableResult, Observable } from '@opentelemetry/api';
import { INSPECTION, type SystemHandle } from '#runtime';
import { api, SCOPE } from './api.js';
import { type Seen, Tally } from './tally.js';

type Instruments = Record<
  'isolates' | 'queued' | 'handled' | 'busyTime' | 'restarts' | 'failures' | 'deadLetters',
  Observable
>;

function createInstruments(): Instruments {
  const meter = api.metrics.getMeter(SCOPE);
  const level = (name: string, unit: string, description: string): Observable =>
    meter.createObservableUpDownCounter(`skerry.${name}`, { unit, description });
  const total = (name: string, unit: string, description: string): Observable =>
    meter.createObservableCounter(`skerry.${name}`, { unit, description });
  return {
    isolates: level('isolates', '{isolate}', 'Live isolates'),
    queued: level('queued', '{message}', 'Events and calls that have yet to be finished'),
    handled: total('handled', '{message}', 'Events and calls that have been taken'),
    busyTime: total('busy_time', 's', 'Time with a handler or method under way'),
    restarts: total('restarts', '{restart}', 'Restarts of isolates'),
    failures: total('failures', '{failure}', 'Failures of isolates, and blocked threads'),
    deadLetters: total('dead_letters', '{event}', 'Events that were not handled'),
  };
}

/** One set of series for all the systems of a process. */
class Metrics {
  private readonly tally = new Tally();
  private readonly systems = new Map<SystemHandle, Seen>();
  private readonly instruments = createInstruments();
  /** Two readers may collect at once, and an older snapshot must not be added after a newer one. */
  private updating: Promise<void> | undefined = undefined;

  constructor() {
    const observe = (result: BatchObservableResult): Promise<void> => this.observe(result);
    api.metrics.getMeter(SCOPE).addBatchObservableCallback(observe, Object.values(this.instruments));
  }

  add(system: SystemHandle): void {
    this.systems.set(system, new Map());
    system[INSPECTION]().tap({
      failure: (isolate) => void this.tally.figuresOf(isolate).failures++,
      deadLetter: (to, reason, count) => {
        const { deadLetters } = this.tally.figuresOf(to);
        deadLetters.set(reason, (deadLetters.get(reason) ?? 0) + count);
      },
      end: () => void this.systems.delete(system),
    });
  }

  private async update(): Promise<void> {
    const { systems, tally } = this;
    const inspected = [...systems.keys()];
    const snapshots = await Promise.all(inspected.map((system) => system.inspect()));
    tally.clearLevels();
    inspected.forEach((system, index) => {
      const before = systems.get(system);
      if (before !== undefined) systems.set(system, tally.add(snapshots[index].isolates, before));
    });
  }

  private async observe(result: BatchObservableResult): Promise<void> {
    this.updating ??= this.update().finally(() => {
      this.updating = undefined;
    });
    await this.updating;
    const { instruments } = this;
    for (const [kind, figures] of this.tally.kinds) {
      const attributes = { 'skerry.kind': kind };
      for (const name of ['isolates', 'queued', 'handled', 'restarts', 'failures'] as const)
        result.observe(instruments[name], figures[name], attributes);
      result.observe(instruments.busyTime, figures.busyTime / 1000, attributes);
      for (const [reason, count] of figures.deadLetters)
        result.observe(instruments.deadLetters, count, { ...attributes, 'skerry.reason': reason });
    }
  }
}

/** From now on. The meter is asked for with the first system, because one that predates the SDK stays mute. */
export function measureSystems(): void {
  let metrics: Metrics | undefined;
  subscribe('skerry:system', (message) => {
    metrics ??= new Metrics();
    metrics.add((message as { system: SystemHandle }).system);
  });
}
