import type { SpawnOptions } from '../api/isolate.js';
import { ChannelHandle } from '../channel/channel.js';
import { QUIET } from '../channel/sources.js';
import { spawnRemote } from '../cluster/spawn-remote.js';
import { explainSend, quote } from '../errors.js';
import { MAIN } from '../memory/directory.js';
import { IS_DEDICATED, IS_RESTARTABLE, SEALED } from '../memory/slot.js';
import { DEFAULT_PLAN, readSpawnOptions, type SpawnPlan } from '../options.js';
import { Group } from '../supervision/group.js';
import { Ward } from '../supervision/ward.js';
import type { Host } from '../thread/host.js';
import type { Owner } from '../thread/owner.js';
import { type Birth, type Dedication, Kind, type NameQuery } from '../wire/frame.js';
import { holdOpen, stageBirth } from './birth.js';
import { checkDefinition, type Definition } from './definition.js';
import { RefHandle } from './ref.js';
import { Watch } from './watch.js';

function place(host: Host, plan: SpawnPlan, name: string): number {
  const { placement, resourceLimits } = plan;
  if (placement === 'main') return MAIN;
  if (placement === 'here') return host.id;
  if (typeof placement === 'number') return host.directory.poolThread(placement);
  const thread = host.directory.reserveThread();
  const dedication: Dedication = { name, resourceLimits: resourceLimits && { ...resourceLimits } };
  host.tellScheduler(Kind.Dedicate, thread, 0, dedication);
  return thread;
}

export function spawn(owner: Owner, definition: unknown, args: unknown, options: SpawnOptions | undefined): RefHandle {
  checkDefinition(definition);
  const plan =
    options === undefined ? DEFAULT_PLAN : readSpawnOptions(options, owner.host.directory.poolSize, ['node']);
  return new RefHandle((plan.remote ? spawnRemote : spawnBy)(owner, definition, args, plan));
}

/** One that restarts and is given no group is a group of its own. */
export function spawnBy(
  owner: Owner,
  definition: Definition,
  args: unknown,
  plan: SpawnPlan,
  group = plan.onFailure === 'restart' ? new Group(owner.host, 'one-for-all', plan.restart) : undefined,
): Watch {
  const { host } = owner;
  owner.checkLive('spawn');
  const serial = plan.serial ?? host.directory.nextSerial();
  const isNamed = plan.name !== undefined;
  const name = plan.name ?? plan.title ?? `${definition.name}#${serial}`;
  // The program learns at once of a name that its own system has. In every other case the child fails.
  if (isNamed && owner === host.root) host.scheduler?.checkFree(name);
  const isClaiming =
    isNamed && (owner !== host.root || host.gateway?.shares(definition.module, definition.name) === true);

  const birth: Birth = [args, definition.module, definition.name, name];
  const { concurrency, period, onFailure } = plan;
  if (isNamed || concurrency !== 1 || period !== 0 || onFailure !== 'stop') {
    birth[4] = { concurrency, period, onFailure, isNamed, isClaiming };
  }
  const habits = host.habitsOf(definition.name);
  const { label } = habits;
  const isRecursive = owner.definition === definition;
  const to = plan.placement === 'pool' ? host.placer.choose(habits, isRecursive) : place(host, plan, name);
  const status = (plan.placement === 'dedicated' ? IS_DEDICATED : 0) | (group ? IS_RESTARTABLE : 0);
  const wire = host.wireTo(to);
  let channels: ChannelHandle[] | undefined;
  let slot: number;
  try {
    // Every run gets the arguments as they are now.
    if (group) birth[0] = (host.copy([args]) as [unknown])[0];
    channels = stageBirth(host, wire, birth);
    slot = host.table.allocate(to, plan.mailbox, status, owner.channel, label, serial);
  } catch (error) {
    if (channels) wire.discard();
    if (status & IS_DEDICATED) host.tellScheduler(Kind.Vacant, to, 0, undefined);
    throw explainSend(error, 'args', quote(name), (path) => (wire === host.loopback && !group ? path : path.slice(1)));
  }

  const watch = new Watch(new ChannelHandle(host, slot, host.table.generationOf(slot), name));
  const { generation } = watch.channel;
  if (onFailure === 'escalate') watch.more().escalates = true;
  if (group) {
    const ward = new Ward(owner, watch, birth, group);
    watch.more().ward = ward;
    holdOpen(owner, ward.keep(channels), SEALED, to, wire, QUIET);
  } else if (channels.length > 0) holdOpen(owner, channels, 0, to, wire, 0);
  wire.commit(Kind.Spawn, slot, generation, watch.expectExitFrom(to));
  if (isNamed) {
    const claim: NameQuery = { name, module: definition.module, definition: definition.name, timeout: 0 };
    host.tellScheduler(Kind.Claim, slot, generation, claim);
  }
  if (to === host.id) host.pump.hasSpawned = true;
  if (plan.placement === 'pool') host.placer.onSpawned(habits, watch, channels);
  owner.adopt(watch);
  return watch;
}
