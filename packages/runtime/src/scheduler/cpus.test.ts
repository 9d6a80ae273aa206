import { expect, test } from 'vitest';
import { usableCpus } from './cpus.js';

const ROOT = '/sys/fs/cgroup';
const reader = (groups: string, files: Record<string, string>) => (path: string) =>
  path === '/proc/self/cgroup' ? groups : files[path];

test.each([
  ['200000 100000\n', 2],
  ['250000 100000\n', 2],
  ['10000 100000\n', 1],
  ['6400000 100000\n', 16],
  ['max 100000\n', 16],
  ['', 16],
  ['nonsense', 16],
  ['100000 0\n', 16],
])('a cpu.max of %j gives %i of 16 cores', (max, cpus) => {
  expect(usableCpus(reader('0::/\n', { [`${ROOT}/cpu.max`]: max }), 16)).toBe(cpus);
});

test.each([
  ['300000\n', 3],
  ['5000\n', 1],
  ['-1\n', 16],
])('a version 1 quota of %j gives %i of 16 cores', (quota, cpus) => {
  const groups = '5:cpuset:/box\n4:cpu,cpuacct:/box\n1:name=systemd:/box\n0::/\n';
  const files = {
    [`${ROOT}/cpu,cpuacct/cpu.cfs_quota_us`]: quota,
    [`${ROOT}/cpu,cpuacct/cpu.cfs_period_us`]: '100000\n',
  };
  expect(usableCpus(reader(groups, files), 16)).toBe(cpus);
});

test('the tightest quota among a group and those above it counts', () => {
  const files = {
    [`${ROOT}/pods/pod/box/cpu.max`]: 'max 100000\n',
    [`${ROOT}/pods/pod/cpu.max`]: '300000 100000\n',
    [`${ROOT}/pods/cpu.max`]: '800000 100000\n',
    [`${ROOT}/other/cpu.max`]: '100000 100000\n',
  };
  expect(usableCpus(reader('0::/pods/pod/box\n', files), 16)).toBe(3);
});

test('a group outside the namespace falls back on the root', () => {
  expect(usableCpus(reader('0::/../../box\n', { [`${ROOT}/cpu.max`]: '200000 100000\n' }), 16)).toBe(2);
});

test('without control groups every core counts, and there is always one', () => {
  expect([8, 0].map((cores) => usableCpus(() => undefined, cores))).toEqual([8, 1]);
});
