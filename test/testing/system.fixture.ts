import { defineIsolate } from 'skerry';
import { createTestSystem } from 'skerry/testing';
import { onTestFinished } from 'vitest';

export function open(options?) {
  const system = createTestSystem(options);
  onTestFinished(() => system.shutdown());
  return system;
}

let serial = 0;

export const define = (setup) => defineIsolate(import.meta.url, `isolate${++serial}`, setup);

/** Runs `body` as a method of an isolate. */
export const inIsolate = (system, body) => system.spawn(define((self) => ({ run: () => body(self) }))).call.run();
