import type { WaitOptions } from 'skerry/reactive';
import type { SpawnOptions } from '../api/isolate.js';
import { openSource } from '../channel/attach.js';
import { ChannelHandle } from '../channel/channel.js';
import { explainSend, quote } from '../errors.js';
import { checkName, checkWaitOptions, DEFAULT_PLAN, readSpawnOptions, type SpawnPlan } from '../options.js';
import { MAIN } from '../shared/directory.js';
import { IS_DEDICATED } from '../shared/slot.js';
import type { Host } from '../thread/host.js';
import type { Owner } from '../thread/owner.js';
import { type Birth, type Dedication, Kind, type NameQuery } from '../wire/frame.js';
import type { Wire } from '../wire/network.js';
import { checkDefinition } from './definition.js';
import { RefHandle } from './ref.js';
import { Watch } from './watch.js';

/** A channel in the arguments, and the thread that reads it. */
type Passed = readonly [channel: ChannelHandle, host: number];

function place(host: Host, plan: SpawnPlan, name: string): number {
  const { placement, resourceLimits } = plan;
  if (placement === 'pool') return host.directory.nextPoolThread();
  if (placement === 'main') return MAIN;
  if (placement !== 'dedicated') return host.directory.poolThread(placement);
  const thread = host.directory.reserveThread();
  const dedication: Dedication = { name, resourceLimits: resourceLimits && { ...resourceLimits } };
  host.tellScheduler(Kind.Dedicate, thread, 0, dedication);
  return thread;
}

/** Stages the birth, and returns the channels that are in it. */
function stage(host: Host, wire: Wire, birth: Birth): Passed[] {
  const { handles } = host;
  const outer = handles.onChannel;
  const passed: Passed[] = [];
  handles.onChannel = (channel) => {
    const reader = host.table.hostOf(channel.slot, channel.generation);
    if (reader < 0) return;
    // Making a link sends a value, which must not happen between staging and committing this one.
    host.wireTo(reader);
    passed.push([channel, reader]);
  };
  try {
    wire.stage(birth);
    return passed;
  } catch (error) {
    throw explainSend(error, 'args', quote(birth[3]), (path) => path.slice(1));
  } finally {
    handles.onChannel = outer;
  }
}

export function spawn(owner: Owner, definition: unknown, args: unknown, options: SpawnOptions | undefined): RefHandle {
  checkDefinition(definition);
  const { host } = owner;
  const plan = options === undefined ? DEFAULT_PLAN : readSpawnOptions(options, host.directory.poolSize);
  owner.checkLive('spawn');
  const isNamed = plan.name !== undefined;
  const name = plan.name ?? `${definition.name}#${host.directory.nextSerial()}`;
  // The program learns of a taken name at once. An isolate cannot, wherever it is: its child fails.
  const isClaiming = isNamed && owner !== host.root;
  if (isNamed && !isClaiming) host.scheduler?.checkFree(name);

  const birth: Birth = [args, definition.module, definition.name, name];
  const { concurrency, period } = plan;
  if (isNamed || concurrency !== 1 || period !== 0) birth[4] = { concurrency, period, isNamed, isClaiming };
  const to = place(host, plan, name);
  const status = plan.placement === 'dedicated' ? IS_DEDICATED : 0;
  const wire = host.wireTo(to);
  let passed: Passed[] | undefined;
  let slot: number;
  try {
    passed = stage(host, wire, birth);
    slot = host.table.allocate(to, plan.mailbox, status, owner.channel?.slot ?? 0, owner.channel?.generation ?? 0);
  } catch (error) {
    if (passed) wire.discard();
    if (status === IS_DEDICATED) host.tellScheduler(Kind.Vacant, to, 0, undefined);
    throw error;
  }

  for (const [channel, reader] of passed) {
    if (openSource(channel, owner, reader, to) === 0) wire.signal(Kind.Held, slot, channel.slot, channel.generation);
  }
  const watch = new Watch(new ChannelHandle(host, slot, host.table.generationOf(slot), name));
  const { generation } = watch.channel;
  wire.commit(Kind.Spawn, slot, generation, watch.expectExitFrom(to));
  if (isNamed) {
    const claim: NameQuery = { name, module: definition.module, definition: definition.name, timeout: 0 };
    host.tellScheduler(Kind.Claim, slot, generation, claim);
  }
  owner.adopt(watch);
  return new RefHandle(watch);
}

export async function lookup(
  owner: Owner,
  definition: unknown,
  name: string,
  options: WaitOptions = {},
): Promise<RefHandle | undefined> {
  checkDefinition(definition);
  checkName('the name', name);
  checkWaitOptions(options);
  const { host } = owner;
  if (owner === host.root) owner.checkLive('look up a name');
  const query: NameQuery = {
    name,
    module: definition.module,
    definition: definition.name,
    timeout: options.timeout ?? 0,
  };
  const found = (await host.calls.request(owner, Kind.Lookup, query, options.signal)) as [number, number] | undefined;
  return found && new RefHandle(new Watch(new ChannelHandle(host, found[0], found[1], name)));
}
