import { inspect } from 'node:util';
import { observedGraph } from '#reactive';
import type { DeadLetter } from '../api/channel.js';
import { Cell } from '../isolate/cell.js';
import { SERIAL } from '../memory/slot.js';
import { cellAt } from '../thread/dispatch.js';
import type { Host } from '../thread/host.js';
import { type Flow, Meter } from './meter.js';

/** What the scheduler can ask a thread about itself. The answers are plain data. */
export type Query =
  { readonly is: 'vitals' } | { readonly is: 'signals'; readonly slot: number; readonly generation: number };

export interface Vitals {
  readonly heapUsedBytes: number;
  readonly flows: readonly Flow[];
  /** The names that the scheduler cannot make from a slot, by slot and generation: those of a family's isolates. */
  readonly titles: readonly (readonly [slot: number, generation: number, name: string])[];
  /** The isolates that may have more than one handler under way. */
  readonly concurrent: readonly (readonly [slot: number, generation: number, concurrency: number])[];
  /** Those since the last answer that were not sent to the scheduler. */
  readonly deadLetters: readonly DeadLetter[];
}

/** The signals that one isolate observes or returned. Indexes are into `signals`. */
export interface SignalGraph {
  readonly signals: readonly {
    readonly name: string | undefined;
    readonly depth: number;
    readonly value: string;
    readonly hasFailed: boolean;
    readonly parents: readonly number[];
  }[];
  readonly observers: readonly {
    readonly kind: string;
    readonly isPaused: boolean;
    readonly sources: readonly number[];
  }[];
  readonly isCutShort: boolean;
}

const MOST_SIGNALS = 500;
const LONGEST_VALUE = 120;

function vitals(host: Host): Vitals {
  const meter = host.meter ?? new Meter(host);
  meter.renew();
  const titles: [number, number, string][] = [];
  const concurrent: [number, number, number][] = [];
  for (const mailbox of host.mailboxes.all()) {
    const { reader, slot, generation } = mailbox;
    if (!(reader instanceof Cell) || reader.state === 'unborn') continue;
    meter.catchUp(reader);
    if (reader.settings.concurrency > 1) concurrent.push([slot, generation, reader.settings.concurrency]);
    if (!reader.settings.isNamed && !mailbox.name.endsWith(`#${host.table.words[slot + SERIAL] >>> 0}`))
      titles.push([slot, generation, mailbox.name]);
  }
  const { heapUsed } = process.memoryUsage();
  return { heapUsedBytes: heapUsed, flows: meter.collect(), titles, concurrent, deadLetters: meter.takeLetters() };
}

/** Runs no getter or formula of the isolate's. */
function show(value: unknown): string {
  const options = {
    depth: 1,
    maxArrayLength: 5,
    maxStringLength: 60,
    breakLength: Infinity,
    customInspect: false,
    showProxy: true,
  };
  return inspect(value, options).slice(0, LONGEST_VALUE);
}

function signals(host: Host, slot: number, generation: number): SignalGraph | undefined {
  const life = cellAt(host, slot, generation)?.life;
  if (life === undefined) return undefined;
  const graph = observedGraph(life.scope, life.api);
  return {
    signals: graph.signals.slice(0, MOST_SIGNALS).map(({ name, depth, value, failure, parents }) => ({
      name,
      depth,
      value: show(failure ? failure.error : value),
      hasFailed: failure !== undefined,
      parents,
    })),
    observers: graph.observers
      .filter(({ sources }) => sources.every((index) => index < MOST_SIGNALS))
      .slice(0, MOST_SIGNALS),
    isCutShort: graph.signals.length > MOST_SIGNALS || graph.observers.length > MOST_SIGNALS,
  };
}

export function answerQuery(host: Host, query: Query): Vitals | SignalGraph | undefined {
  return query.is === 'vitals' ? vitals(host) : signals(host, query.slot, query.generation);
}
