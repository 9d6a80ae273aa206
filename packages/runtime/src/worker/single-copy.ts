import { SkerryError } from 'skerry/reactive';

const FIRST_COPY = Symbol.for('skerry.runtime');

/** A second copy of the runtime would keep its definitions to itself, and the thread would wait for them for ever. */
export function refuseSecondCopy(): void {
  const marks = globalThis as { [FIRST_COPY]?: string };
  const first = marks[FIRST_COPY];
  marks[FIRST_COPY] ??= import.meta.url;
  if (first === undefined) return;
  throw new SkerryError(
    'ERR_LOAD_FAILED',
    `this thread runs skerry from ${first}, and ${import.meta.url} holds a second copy; install one version, and in a bundle let the entry points share their chunks (see skerry/docs/modules.md)`,
  );
}
