import type { WaitOptions } from 'skerry/reactive';
import type { Inbox, MailboxOptions } from '../api/channel.js';
import type { FamilyOptions } from '../api/family.js';
import type { GroupOptions, SpawnOptions } from '../api/isolate.js';
import type { PoolOptions } from '../api/pool.js';
import { ChannelHandle } from '../channel/channel.js';
import { openInbox } from '../channel/inbox.js';
import { type FamilyHandle, spawnFamily } from '../family/family.js';
import { checkName, checkWaitOptions, readGroupOptions, readMemberOptions } from '../options.js';
import type { PoolHandle } from '../pool/pool.js';
import { spawnPool } from '../pool/spawn-pool.js';
import { Group } from '../supervision/group.js';
import { offload } from '../task/offload.js';
import type { Owner } from '../thread/owner.js';
import { Kind, type NameQuery } from '../wire/frame.js';
import { checkDefinition } from './definition.js';
import { RefHandle } from './ref.js';
import { spawn, spawnBy } from './spawn.js';
import { Watch } from './watch.js';

/** The `Context` that a system and an isolate share. */
export abstract class ContextHandle {
  readonly #owner: Owner;

  constructor(owner: Owner) {
    this.#owner = owner;
  }

  spawn(definition: unknown, args?: unknown, options?: SpawnOptions): RefHandle {
    return spawn(this.#owner, definition, args, options);
  }

  spawnPool(definition: unknown, args?: unknown, options?: PoolOptions): PoolHandle {
    return spawnPool(this.#owner, definition, args, options);
  }

  spawnFamily(definition: unknown, options?: FamilyOptions): FamilyHandle {
    return spawnFamily(this.#owner, definition, options);
  }

  group(options: GroupOptions): { spawn: ContextHandle['spawn'] } {
    const owner = this.#owner;
    const { strategy, restart } = readGroupOptions(options);
    const group = new Group(owner.host, strategy, restart);
    return {
      spawn(definition, args, memberOptions) {
        checkDefinition(definition);
        const plan = readMemberOptions(memberOptions, owner.host.directory.poolSize);
        return new RefHandle(spawnBy(owner, definition, args, plan, group));
      },
    };
  }

  async lookup(definition: unknown, name: string, options: WaitOptions = {}): Promise<RefHandle | undefined> {
    checkDefinition(definition);
    checkName('the name', name);
    checkWaitOptions(options);
    const owner = this.#owner;
    const { host } = owner;
    if (owner === host.root) owner.checkLive('look up a name');
    const { timeout = 0, signal } = options;
    const query: NameQuery = { name, module: definition.module, definition: definition.name, timeout };
    const found = (await host.calls.request(owner, Kind.Lookup, query, signal)) as [number, number] | undefined;
    return found && new RefHandle(new Watch(new ChannelHandle(host, found[0], found[1], name)));
  }

  offload(task: unknown, input: unknown, options: WaitOptions = {}): Promise<unknown> {
    return offload(this.#owner.acting, task, input, options);
  }

  open<T>(options?: MailboxOptions & { daemon?: boolean }): Inbox<T> {
    return openInbox(this.#owner.acting, options);
  }
}
