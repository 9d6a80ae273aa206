import { randomUUID } from 'node:crypto';
import { until } from 'skerry';
import { joinCluster } from 'skerry/nats';
import { vi } from 'vitest';

const isDefinition = (value) =>
  typeof value?.setup === 'function' || (typeof value === 'function' && 'module' in value);

/** The isolates and tasks that these modules export, also those in an exported table. */
export const definitionsOf = (modules) =>
  modules
    .flatMap((module) => Object.values(module))
    .flatMap((value) => (isDefinition(value) ? value : Object.values(value ?? {}).filter(isDefinition)));

/** Makes the systems the nodes `a`, `b`, `c`… of a new cluster. They share this process, but talk only through NATS. */
export async function joinAll(systems, address, options = {}) {
  const settings = { cluster: randomUUID(), connection: { servers: address }, ...options };
  const clusters = await Promise.all(
    systems.map((system, index) => joinCluster(system, { node: 'abcdefgh'[index], ...settings })),
  );
  // Of nodes that join at once, one may finish before another has begun.
  await Promise.all(clusters.map(({ nodes }) => until(nodes, (names) => names.length >= systems.length)));
  return clusters;
}

/** The same place on the spawner's own node, for groups and families, which take no `node`. */
export const locally = ({ node: _, ...options }) => options;

/** In a cluster the family is made by `owner`, on the main thread of the place's node, and travels from there. */
export function spawnFamilyAt(system, definition, owner, place) {
  if (place.node === undefined) return system.spawnFamily(definition, place);
  return system.spawn(owner, locally(place), { node: place.node, placement: 'main' }).call.family();
}

/** Checks what takes a moment to reach another node: at once in one system, and until it holds in a cluster. */
export const heard = ({ isCluster }, check) =>
  isCluster ? vi.waitFor(check, { interval: 1, timeout: 20_000 }) : check();
