/**
 *            ┌─ reader 0 ── counter 0 ─┐
 *   slices ──┤                         ├── merger ── summary
 *            └─ reader 1 ── counter 1 ─┘
 *
 * Each stage attaches a stream made from its own events to the next one. Nothing is ever stopped: when the slices run
 * out, each stage finds its channel sealed and empty, finishes, and thereby ends the source of the next.
 */
import { threadId } from 'node:worker_threads';
import {
  type Channel,
  defineIsolate,
  type Isolate,
  type IsolateDefinition,
  type SpawnOptions,
  type System,
  transfer,
} from 'skerry';
import { type Chunk, readChunk, type Slice } from './chunk.js';
import { type Tally, tallyChunk } from './tally.js';
import { type Summary, Totals } from './totals.js';

export type Report =
  | { kind: 'started'; isolate: string; thread: number; node?: string }
  | { kind: 'counted'; slice: Slice; isDamaged: boolean };

interface Wiring<Out> {
  out: Channel<Out>;
  reports: Channel<Report>;
  /** Where it runs, if not in this process. */
  node?: string;
}

const started = (isolate: string, node?: string): Report => ({ kind: 'started', isolate, thread: threadId, node });

const reader = defineIsolate(import.meta.url, 'reader', (self: Isolate<Slice>, { out, reports }: Wiring<Chunk>) => {
  reports.send(started(self.name));
  out.attach(self.events.mapAsync(readChunk).map((chunk) => transfer(chunk, [chunk.bytes])));
});

export const counter: IsolateDefinition<Chunk, Wiring<Tally>, void> = defineIsolate(
  import.meta.url,
  'counter',
  (self, { out, reports, node }) => {
    reports.send(started(self.name, node));
    out.attach(self.events.map(tallyChunk));
  },
);

const merger = defineIsolate(
  import.meta.url,
  'merger',
  (self: Isolate<Tally>, { out, reports, top }: Wiring<Summary> & { top: number }) => {
    reports.send(started(self.name));
    reports.attach(self.events.map(({ slice, isDamaged }): Report => ({ kind: 'counted', slice, isDamaged })));
    const totals = self.events.reduce((sum, tally) => sum.add(tally.counts), new Totals());
    out.attach(totals.map((sum) => sum.summarize(top)));
  },
);

export interface Job {
  slices: AsyncGenerator<Slice>;
  threads: number;
  /** With any, each has `threads` counters, and this process has none. */
  nodes: readonly string[];
  top: number;
  onReport(report: Report): void;
}

export async function countWords(system: System, { slices, threads, nodes, top, onReport }: Job): Promise<Summary> {
  const summary = system.open<Summary>();
  const log = system.open<Report>();
  const reports = log.channel;
  // An event here stands for a megabyte of text, so a few of them are queue enough.
  const mailbox = { highWaterMark: 4 };

  const lanes = threads * Math.max(nodes.length, 1);

  const tallies = system.spawn(
    merger,
    { out: summary.channel, reports, top },
    { name: 'merger', placement: 'main', mailbox: { highWaterMark: 4 * lanes } },
  ).channel;
  for (let lane = 0; lane < lanes; lane++) {
    const placement = lane % threads;
    const node = nodes.at(Math.floor(lane / threads));
    const on = (role: string): SpawnOptions => ({ name: `${role} ${lane}`, placement, mailbox });
    // On a node it goes without a name, which would have to be unique among all runs that share the server.
    const options = node === undefined ? on('counter') : { node, placement, mailbox };
    const chunks = system.spawn(counter, { out: tallies, reports, node }, options).channel;
    // All readers pull from the one generator, each when it has room, so a faster thread takes more of the work.
    system.spawn(reader, { out: chunks, reports }, on('reader')).channel.attach(slices).seal();
    chunks.seal();
  }
  // A channel in a spawn's arguments stays open for that isolate's setup, so these seals lose nothing.
  tallies.seal();
  reports.seal();
  summary.channel.seal();

  const follow = async (): Promise<void> => {
    for await (const report of log.events) onReport(report);
  };
  const [result] = await Promise.all([summary.events.last(), follow()]);
  return result;
}
