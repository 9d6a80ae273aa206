import { type Channel, defineIsolate, type Isolate, type System } from 'skerry';
import { createTestSystem, type Probe, trySeeds } from './index.js';

type Event = { kind: 'tick'; at: number } | { kind: 'end' };

const ticker = defineIsolate(import.meta.url, 'ticker', (_self: Isolate<string>, _out: Channel<Event>) => ({
  count: () => 1,
}));

const system = createTestSystem({ seed: 2, threads: 3 });
system satisfies System;

const probe = system.probe<Event>();
const ref = system.spawn(ticker, probe.channel);
(await probe.take(2)) satisfies Event[];
(await probe.next((event) => event.kind === 'tick')).at satisfies number;
system.probe(system.failures) satisfies Probe<{ isolate: string; error: unknown }>;
await system.fail(ref, new Error('injected'));
await system.killThread(ref);
await trySeeds((each) => each.advance(1), { seeds: 5, callTimeout: 10 });

// @ts-expect-error: without a test, the event may be of either kind
(await probe.next()).at;
// @ts-expect-error: the probe takes other events than the isolate sends
system.spawn(ticker, system.probe<number>().channel);
// @ts-expect-error: a probe of a stream has no channel
system.probe(system.failures).channel;
// @ts-expect-error: time moves by advance
system.now = 5;
// @ts-expect-error: a test system has no relay
createTestSystem({ routing: 'relay' });
// @ts-expect-error: a thread is named by an isolate on it
system.killThread(1);
