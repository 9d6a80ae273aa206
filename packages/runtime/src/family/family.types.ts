// Checked by the compiler, never run.
import type { IsolateDefinition } from '../api/isolate.js';
import type { Ref } from '../api/ref.js';
import type { System } from '../api/system.js';

declare const system: System;
declare const account: IsolateDefinition<number, { id: string }, { total(): number }>;

const family = system.spawnFamily(account, { idleTimeout: 1000 });
family.get({ id: 'a' }) satisfies Ref<number, { total(): number }>;
family.get({ id: 'a' }).call.total() satisfies Promise<number>;

// @ts-expect-error: the key is the definition's argument
family.get('a');
// @ts-expect-error: not its event
family.get({ id: 'a' }).channel.send('one');
// @ts-expect-error: only a pool has a size
system.spawnFamily(account, { size: 2 });
