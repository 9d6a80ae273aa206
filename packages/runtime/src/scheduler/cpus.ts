import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

type Read = (path: string) => string | undefined;

function readText(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

function ratio(quota: string | undefined, period: string | undefined): number {
  const cpus = Number(quota) / Number(period);
  return cpus > 0 ? cpus : Infinity;
}

/** The tightest quota of this process's control group and those above it, in CPUs. */
function cpuQuota(read: Read): number {
  let quota = Infinity;
  for (const line of read('/proc/self/cgroup')?.split('\n') ?? []) {
    const [, controllers, path] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (path === undefined || (controllers !== '' && !controllers.split(',').includes('cpu'))) continue;
    // In a container the group's own folder is often mounted as the root, so each level up is tried.
    for (let group = posix.normalize(path); ; group = posix.dirname(group)) {
      const file = (name: string): string | undefined => read(posix.join('/sys/fs/cgroup', controllers, group, name));
      const [max, period] = controllers
        ? [file('cpu.cfs_quota_us'), file('cpu.cfs_period_us')]
        : (file('cpu.max')?.split(' ') ?? []);
      quota = Math.min(quota, ratio(max, period));
      if (group === '/') break;
    }
  }
  return quota;
}

/** The CPUs that this process may use, at least 1. Node 20 heeds the affinity mask, but not a container's quota. */
export function usableCpus(read: Read = readText, cores: number = availableParallelism()): number {
  return Math.max(1, Math.min(cores, Math.floor(cpuQuota(read))));
}
