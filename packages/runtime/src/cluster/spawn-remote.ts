import { invalidArgument } from '#reactive';
import { ChannelHandle } from '../channel/channel.js';
import { explainSend, quote } from '../errors.js';
import { holdOpen, stageBirth } from '../isolate/birth.js';
import type { Definition } from '../isolate/definition.js';
import { Watch } from '../isolate/watch.js';
import { MAIN } from '../memory/directory.js';
import { IS_REMOTE } from '../memory/slot.js';
import type { SpawnPlan } from '../options.js';
import type { Owner } from '../thread/owner.js';
import { Kind, type RemoteBirth } from '../wire/frame.js';

/** Here the child is a stand-in. The node that runs it claims its name, and restarts it. */
export function spawnRemote(owner: Owner, definition: Definition, args: unknown, plan: SpawnPlan): Watch {
  const { host } = owner;
  const { node, member, options } = plan.remote as NonNullable<SpawnPlan['remote']>;
  owner.checkLive('spawn');
  if (!host.directory.isClustered) throw invalidArgument('node', 'left out until joinCluster has resolved', node);
  const serial = host.directory.nextSerial();
  const name = plan.name ?? `${definition.name}#${serial}`;
  const escalates = plan.onFailure === 'escalate';
  const birth: RemoteBirth = {
    args,
    module: definition.module,
    definition: definition.name,
    name,
    node,
    member,
    options: { ...options, name: plan.name, onFailure: escalates ? 'stop' : plan.onFailure },
  };
  const { label } = host.habitsOf(definition.name);
  const wire = host.wireTo(MAIN);
  let channels: ChannelHandle[] | undefined;
  let slot: number;
  try {
    channels = stageBirth(host, wire, birth);
    slot = host.table.allocate(MAIN, plan.mailbox, IS_REMOTE, owner.channel, label, serial);
  } catch (error) {
    if (channels) wire.discard();
    throw explainSend(error, 'args', quote(name), (path) => path.slice(1));
  }
  const watch = new Watch(new ChannelHandle(host, slot, host.table.generationOf(slot), name));
  if (escalates) watch.more().escalates = true;
  holdOpen(owner, channels, 0, MAIN, wire, 0);
  wire.commit(Kind.Spawn, slot, watch.channel.generation, watch.expectExitFrom(MAIN));
  owner.adopt(watch);
  return watch;
}
