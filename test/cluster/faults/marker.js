// Importing this, on any thread, makes the file that its URL names.
import { writeFileSync } from 'node:fs';
import { defineIsolate, defineTask } from 'skerry';

writeFileSync(new URL(import.meta.url).searchParams.get('mark'), 'imported');

export const marker = defineIsolate(import.meta.url, 'marker', () => {});
export const markerTask = defineTask(import.meta.url, 'markerTask', (event) => event);
