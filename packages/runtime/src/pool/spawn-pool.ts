import type { PoolOptions } from '../api/pool.js';
import { spawnRemote } from '../cluster/spawn-remote.js';
import { checkDefinition } from '../isolate/definition.js';
import { RefHandle } from '../isolate/ref.js';
import { spawnBy } from '../isolate/spawn.js';
import { MAX_POOL_SIZE } from '../limits.js';
import { checkChoice, checkWhole, readSpawnOptions } from '../options.js';
import type { Owner } from '../thread/owner.js';
import { Membership, PoolHandle } from './pool.js';
import { ROUTINGS } from './routing.js';

export function spawnPool(owner: Owner, definition: unknown, args: unknown, options: PoolOptions = {}): PoolHandle {
  checkDefinition(definition);
  const { directory } = owner.host;
  const plan = readSpawnOptions(options, directory.poolSize, ['size', 'routing', 'node']);
  const { size = directory.poolSize, routing = 'least-busy' } = options;
  checkWhole('size', size, 1, MAX_POOL_SIZE);
  checkChoice('routing', routing, ROUTINGS);

  const first = directory.nextPlace();
  const members: RefHandle[] = [];
  try {
    for (let index = 0; index < size; index++) {
      const placement = plan.placement === 'pool' ? (first + index) % directory.poolSize : plan.placement;
      const name = plan.name && `${plan.name}/${index}`;
      const remote = plan.remote && { ...plan.remote, member: index };
      const watch = (remote ? spawnRemote : spawnBy)(owner, definition, args, { ...plan, placement, name, remote });
      members.push(new RefHandle(watch));
    }
  } catch (error) {
    for (const member of members) member.watch.kill(false);
    throw error;
  }
  return new PoolHandle(new Membership(plan.name ?? `a pool of ${definition.name}`, members, routing, 0));
}
