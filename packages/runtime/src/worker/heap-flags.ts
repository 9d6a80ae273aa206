import type { ResourceLimits } from 'node:worker_threads';

/** V8's flags hold for every thread of the process, and win over what a worker is given. */
const FLAGS = {
  maxOldGenerationSizeMb: /^--max[-_]old[-_]space[-_]size(?:[-_]percentage)?=/,
  maxYoungGenerationSizeMb: /^--max[-_]semi[-_]space[-_]size=/,
} as const;

/** As the process started: a later change to the variable reaches only child processes. */
const given = [...(process.env.NODE_OPTIONS ?? '').replaceAll('"', '').split(/\s+/), ...process.execArgv];

/** The flag that sets this limit for all threads, if there is one. The last counts, and 0 means none. */
export function heapFlag(limit: keyof typeof FLAGS): string | undefined {
  const flag = given.filter((word) => FLAGS[limit].test(word)).at(-1);
  return flag === undefined || /=0+$/.test(flag) ? undefined : flag;
}

/** Says which of these limits have no effect, if any. */
export function describeOverride(limits: ResourceLimits | undefined): string | undefined {
  const overrides = (Object.keys(FLAGS) as (keyof typeof FLAGS)[])
    .filter((limit) => limits?.[limit] !== undefined && heapFlag(limit) !== undefined)
    .map((limit) => `${heapFlag(limit)} overrides resourceLimits.${limit}`);
  if (overrides.length === 0) return undefined;
  return `${overrides.join(', and ')}; remove the flag from Node's arguments and NODE_OPTIONS`;
}
