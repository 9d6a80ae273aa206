import { performance } from 'node:perf_hooks';
import type { IsolateSnapshot, Snapshot, ThreadSnapshot, TrafficSnapshot } from '../api/inspection.js';
import { keyOf } from '../channel/dead-letters.js';
import { ANSWER_TIMEOUT } from '../limits.js';
import { MAIN } from '../memory/directory.js';
import * as S from '../memory/slot.js';
import type { LoopTime, Thread } from '../scheduler/fleet.js';
import type { ReportTap } from '../scheduler/reports.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { markOf, slotOf } from '../thread/running.js';
import { answerQuery, type Query, type SignalGraph, type Vitals } from './queries.js';

/** Isolates that are described before the event loop gets a turn. */
const BATCH = 5000;
const NO_VITALS: Vitals = { heapUsedBytes: 0, flows: [], titles: [], concurrent: [], deadLetters: [] };

/** What is known of a thread between two inspections. */
class ThreadRecord {
  vitals = NO_VITALS;
  loop: LoopTime = { active: 0, idle: 0 };
  /** A blocked thread is asked once, however often the system is inspected. */
  asking: Promise<boolean> | undefined = undefined;
}

/** Looks inside a system. All that matters comes from shared memory, so a blocked thread hides nothing. */
export class Inspection {
  private readonly records = new WeakMap<object, ThreadRecord>();

  constructor(private readonly scheduler: Scheduler) {}

  async snapshot(): Promise<Snapshot> {
    const { host, fleet } = this.scheduler;
    const workers = [...fleet.threads.values()];
    const main = this.recordOf(host);
    const answers = await Promise.all(workers.map((thread) => this.inTime(this.askVitals(thread), false)));
    this.learn(main, host.pump.interpose(() => answerQuery(host, { is: 'vitals' })) as Vitals);
    const threads = [
      this.describeThread(MAIN, 'main', main, performance.eventLoopUtilization(), true, 0),
      ...workers.flatMap((thread, index) => {
        const kind = thread.dedication ? 'dedicated' : 'pool';
        if (fleet.threads.get(thread.id) !== thread) return [];
        return this.describeThread(
          thread.id,
          kind,
          this.recordOf(thread),
          thread.loopTime?.(),
          answers[index],
          thread.running?.() ?? 0,
        );
      }),
    ];
    const vitals = [main, ...workers.map((thread) => this.recordOf(thread))].map((record) => record.vitals);
    return { threads, traffic: this.describeTraffic(vitals), isolates: await this.describeIsolates(vitals) };
  }

  /** Undefined if the isolate has exited, or its thread does not answer. */
  async signalsOf(id: string): Promise<SignalGraph | undefined> {
    const { host, fleet } = this.scheduler;
    const [slot, generation] = id.split('.').map(Number);
    if (!host.table.isAddress(slot, generation)) return undefined;
    const reader = host.table.hostOf(slot, generation);
    const query: Query = { is: 'signals', slot, generation };
    if (reader === MAIN) return host.pump.interpose(() => answerQuery(host, query)) as SignalGraph | undefined;
    const thread = fleet.threads.get(reader);
    if (thread === undefined || !(await this.inTime(this.askVitals(thread), false))) return undefined;
    return this.inTime(
      thread.query(query).catch(() => undefined),
      undefined,
    ) as Promise<SignalGraph | undefined>;
  }

  /** By `id`, as of the last snapshot, for the isolates whose concurrency is not 1. */
  concurrencies(): Map<string, number> {
    const { host, fleet } = this.scheduler;
    const lists = [host, ...fleet.threads.values()].flatMap((thread) => this.recordOf(thread).vitals.concurrent);
    return new Map(lists.map(([slot, generation, concurrency]) => [keyOf(slot, generation), concurrency]));
  }

  /** Returns the function that removes the tap. */
  tap(tap: ReportTap): () => void {
    return this.scheduler.reports.tap(tap);
  }

  private learn(record: ThreadRecord, vitals: Vitals): void {
    record.vitals = vitals;
    for (const letter of vitals.deadLetters) this.scheduler.reports.tellTaps(letter);
  }

  private recordOf(thread: object): ThreadRecord {
    const record = this.records.get(thread) ?? new ThreadRecord();
    this.records.set(thread, record);
    return record;
  }

  private askVitals(thread: Thread): Promise<boolean> {
    const record = this.recordOf(thread);
    record.asking ??= thread.query({ is: 'vitals' }).then(
      (vitals) => {
        this.learn(record, vitals as Vitals);
        record.asking = undefined;
        return true;
      },
      () => false,
    );
    return record.asking;
  }

  private inTime<T>(answer: Promise<T>, otherwise: T): Promise<T> {
    const { clock } = this.scheduler.host;
    return new Promise((resolve) => {
      // Deferred, in case it was this thread that was busy and the answer is waiting.
      const timer = clock.after(ANSWER_TIMEOUT, () => clock.defer(() => resolve(otherwise)));
      void answer.then(resolve).finally(() => timer.cancel());
    });
  }

  private describeThread(
    id: number,
    kind: ThreadSnapshot['kind'],
    record: ThreadRecord,
    loop: LoopTime | undefined,
    isAnswering: boolean,
    mark: number,
  ): ThreadSnapshot {
    const active = (loop?.active ?? 0) - record.loop.active;
    const total = active + (loop?.idle ?? 0) - record.loop.idle;
    record.loop = loop ?? record.loop;
    const slot = slotOf(mark);
    const generation = this.scheduler.host.table.generationOf(slot);
    const blockedBy =
      !isAnswering && slot !== 0 && markOf(slot, generation) === mark ? keyOf(slot, generation) : undefined;
    const utilization = total > 0 ? Math.min(Math.max(active / total, 0), 1) : 0;
    return { id, kind, utilization, heapUsedBytes: record.vitals.heapUsedBytes, isAnswering, blockedBy };
  }

  private async describeIsolates(vitals: readonly Vitals[]): Promise<IsolateSnapshot[]> {
    const { table, clock } = this.scheduler.host;
    const titles = new Map(
      vitals.flatMap(({ titles }) => titles.map(([slot, generation, name]) => [keyOf(slot, generation), name])),
    );
    const places: number[] = [];
    table.forEach((slot, generation) => {
      places.push(slot, generation);
    });
    const isolates: IsolateSnapshot[] = [];
    for (let i = 0; i < places.length; i += 2) {
      if (i > 0 && i % (2 * BATCH) === 0) await new Promise<void>((resolve) => clock.defer(resolve));
      const isolate = this.describeIsolate(places[i], places[i + 1], titles);
      if (isolate !== undefined && table.isLive(places[i], places[i + 1])) isolates.push(isolate);
    }
    return isolates;
  }

  private describeIsolate(slot: number, generation: number, titles: Map<string, string>): IsolateSnapshot | undefined {
    const { host, labels } = this.scheduler;
    const { words } = host.table;
    const status = words[slot + S.STATUS];
    if (status & (S.IS_INBOX | S.IS_EXITED | S.IS_REMOTE)) return undefined;
    const id = keyOf(slot, generation);
    const isStopping = status & S.IS_ENDING || words[slot + S.EVENTS] & S.STOPPING;
    // The host's word first: the gate's can then only be ahead of it.
    const done = words[slot + S.DONE];
    const events = (host.table.countOf(slot, S.EVENTS) - done) >> S.COUNT_SHIFT;
    return {
      id,
      name: titles.get(id) ?? labels.nameOf(slot),
      parent: this.parentOf(slot),
      thread: words[slot + S.HOST],
      state: isStopping ? 'stopping' : status & S.IS_DOWN ? 'restarting' : status & S.IS_READY ? 'running' : 'starting',
      queued: Math.max(events, 0) + words[slot + S.CALLS],
      handled: words[slot + S.HANDLED] >>> 0,
      busyTime: words[slot + S.BUSY_SECONDS] * 1000 + words[slot + S.BUSY_MICROS] / 1000,
      restarts: words[slot + S.RESTARTS],
    };
  }

  private parentOf(slot: number): string | undefined {
    const { words } = this.scheduler.host.table;
    const generation = words[slot + S.PARENT_GENERATION];
    return generation === 0 ? undefined : keyOf(words[slot + S.PARENT], generation);
  }

  private describeTraffic(vitals: readonly Vitals[]): TrafficSnapshot[] {
    const { table } = this.scheduler.host;
    const pairs = new Map<string, { from: string; to: string; events: number; calls: number }>();
    for (const flow of vitals.flatMap(({ flows }) => flows)) {
      if (table.generationOf(flow.to) !== flow.toGeneration) continue;
      const from = flow.from === 0 ? 'main' : keyOf(flow.from, flow.fromGeneration);
      const to =
        table.words[flow.to + S.STATUS] & S.IS_INBOX
          ? (this.parentOf(flow.to) ?? 'main')
          : keyOf(flow.to, flow.toGeneration);
      const pair = pairs.get(`${from} ${to}`) ?? { from, to, events: 0, calls: 0 };
      pairs.set(`${from} ${to}`, pair);
      pair.events += flow.events;
      pair.calls += flow.calls;
    }
    return [...pairs.values()];
  }
}
