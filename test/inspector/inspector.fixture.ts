import { createSystem } from 'skerry';
import { onTestFinished } from 'vitest';

export function freshSystem(options = {}, timeout = 30_000) {
  const system = createSystem({ threads: 2, ...options });
  onTestFinished(() => system.shutdown({ timeout }));
  return system;
}

/** For the isolates that wait or block. It opens after the test at the latest. */
export function freshGate() {
  const gate = new Int32Array(new SharedArrayBuffer(8));
  const open = () => {
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
  };
  onTestFinished(open);
  return { gate, open };
}

export const summaryUrl = (url, query = '') => url.replace('/?', `/summary?${query}&`);
export const summaryOf = async (url, query = '') => (await fetch(summaryUrl(url, query))).json();

/** Inspecting is asking, so there is no event to wait on. */
export const PATIENTLY = { timeout: 20_000, interval: 20 };
