import { setImmediate } from 'node:timers/promises';
import { defineTask } from 'skerry';

await setImmediate();

export const label = defineTask(import.meta.url, 'label', (n) => `#${n}`);
