// Checked by the compiler, never run.
import type { IsolateDefinition } from '../api/isolate.js';
import type { Exit } from '../api/ref.js';
import type { System } from '../api/system.js';

declare const system: System;
declare const worker: IsolateDefinition<number, string, { twice(n: number): number; lines(): AsyncGenerator<string> }>;

const pool = system.spawnPool(worker, 'args', { size: 2, routing: 'random' });
pool.call.twice(1) satisfies Promise<number>;
pool.with({ timeout: 1 }).broadcast.call.twice(1) satisfies Promise<number[]>;
pool.byKey('a').iterate.lines() satisfies AsyncIterable<string>;
pool.exited satisfies Promise<readonly Exit[]>;

// @ts-expect-error: its arguments are required
system.spawnPool(worker);
// @ts-expect-error: no such routing
system.spawnPool(worker, 'args', { routing: 'fastest' });
// @ts-expect-error: not its event
pool.broadcast.channel.send('one');
// @ts-expect-error: not the method's argument
pool.broadcast.call.twice('one');
// @ts-expect-error: a key is a string or a number
pool.byKey({});
